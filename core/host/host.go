// Package host finds plugins, runs them as child processes, and offers their
// components as ordinary sdk values.
//
// A process starts when it is first needed, serves concurrent calls, and is
// replaced if it dies. Every reply is checked, every call has a time limit, and
// no process outlives the host. Whatever goes wrong becomes one error that names
// the plugin and the call and quotes the end of the plugin's standard error.
package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

// Stock is the [Entry.Origin] of the components that come with the host.
const Stock = "stock"

// Config says where plugins are and how long they may take.
type Config struct {
	// Dirs are searched for executables named dcl-plugin-*, in order. After them
	// come the folders in DCL_PLUGIN_PATH, dcl/plugins in the user's configuration
	// folder, and the folder of the running program.
	Dirs []string
	// Stock is the command line of a plugin that comes before all others. It may be empty.
	Stock []string
	// InProcess, if not empty, takes the place of Stock. These components are
	// called in memory, so CallTimeout cannot stop them.
	InProcess []sdk.Component
	// Attached holds components from [Attach]. They come even before the stock ones.
	// A call that passes CallTimeout is cancelled, but its program is left running.
	Attached []sdk.Component
	// CallTimeout is how long a call may take, on top of a solver's own time
	// limit, before the plugin counts as hung. Zero means five minutes.
	CallTimeout time.Duration
	// StartTimeout is how long a plugin may take to start. Zero means 20 seconds.
	StartTimeout time.Duration
	// Core, if positive, keeps the plugins to one of this process's cores, counted
	// from 1. Only Linux heeds it.
	Core int
	// Warn, if not nil, is told of executables that are passed over.
	Warn func(string)
}

// A Host runs plugins until it is closed. Its methods, and those of the
// components that it returns, may be called from several goroutines at once.
//
// The components also have the methods
//
//	Origin() string
//	Blame(call string, cause error) error
//
// The first is as in [Entry]. The second words a fault that the caller finds in
// a reply as the host words its own.
type Host struct {
	config   Config
	stock    *executable
	attached *executable
	folders  func() ([][]*executable, error)

	// life ends when the host closes, and every process with it.
	life    context.Context
	end     context.CancelFunc
	mu      sync.Mutex // orders running.Add before running.Wait, and guards warned
	running sync.WaitGroup
	warned  map[string]bool
}

var errClosed = errors.New("the plugin host is closed")

// New returns a host that has started nothing yet.
func New(config Config) *Host {
	config.CallTimeout = cmp.Or(config.CallTimeout, 5*time.Minute)
	config.StartTimeout = cmp.Or(config.StartTimeout, 20*time.Second)
	h := &Host{config: config, warned: map[string]bool{}}
	h.life, h.end = context.WithCancel(context.Background())
	h.folders = sync.OnceValues(h.discover)
	if len(config.Stock)+len(config.InProcess) > 0 {
		h.stock = &executable{host: h, origin: Stock, command: config.Stock, inMemory: config.InProcess}
	}
	if len(config.Attached) > 0 {
		h.attached = &executable{host: h, origin: Caller, inMemory: config.Attached}
	}
	return h
}

// Start starts the stock plugin in the background, to overlap other work.
func (h *Host) Start() {
	if h.stock != nil {
		h.stock.warm()
	}
}

// Close ends every process, and waits until they are gone.
func (h *Host) Close() {
	h.mu.Lock()
	h.end()
	h.mu.Unlock()
	h.running.Wait()
}

// spawn runs work in a goroutine that Close waits for, unless the host is closed.
func (h *Host) spawn(work func()) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.life.Err() != nil {
		return false
	}
	h.running.Go(work)
	return true
}

// warn gives each warning once.
func (h *Host) warn(message string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.config.Warn != nil && !h.warned[message] {
		h.warned[message] = true
		h.config.Warn(message)
	}
}

// Learner returns the learner of that name.
func (h *Host) Learner(ctx context.Context, name string) (sdk.Learner, error) {
	return lookUp[sdk.Learner](ctx, h, sdk.KindLearner, name)
}

// Region returns the region of that name. It is also an [sdk.Weigher], but can
// weigh only if its [sdk.Info] says so.
func (h *Host) Region(ctx context.Context, name string) (sdk.Region, error) {
	return lookUp[sdk.Region](ctx, h, sdk.KindRegion, name)
}

// Solver returns the solver of that name, even if its [sdk.Info] says that it is unavailable.
func (h *Host) Solver(ctx context.Context, name string) (sdk.Solver, error) {
	return lookUp[sdk.Solver](ctx, h, sdk.KindSolver, name)
}

func lookUp[C sdk.Component](ctx context.Context, h *Host, kind sdk.Kind, name string) (C, error) {
	found, err := h.find(ctx, kind, name)
	if err != nil {
		var none C
		return none, err
	}
	return found.component().(C), nil
}

// find asks executables for a component in their order of precedence: the calling
// program, the stock plugin, and then folder by folder the file named after the
// component and the others. It starts none that comes after the group in which it finds it.
func (h *Host) find(ctx context.Context, kind sdk.Kind, name string) (remote, error) {
	folders, err := h.folders()
	if err != nil {
		return remote{}, err
	}
	var known []string
	for _, group := range h.precedence(folders, name) {
		for _, e := range group {
			e.warm()
		}
		for _, e := range group {
			infos, err := e.describe(ctx)
			if err != nil && (e == h.stock || e.namedAfter(name) || ctx.Err() != nil || h.life.Err() != nil) {
				return remote{}, err
			} else if err != nil {
				h.warn(err.Error())
			}
			if i := slices.IndexFunc(infos, func(info sdk.Info) bool { return info.Kind == kind && info.Name == name }); i >= 0 {
				h.warnOfHidden(e, folders, infos[i])
				return remote{e, infos[i]}, nil
			}
			known = append(known, namesOf(kind, infos)...)
		}
	}
	slices.Sort(known)
	return remote{}, fault.Inputf("no %s named %q; %s (see dcl-host plugins, and add folders with --plugin-dir)",
		kind, name, fault.Suggest(name, slices.Compact(known)))
}

func (h *Host) precedence(folders [][]*executable, name string) (groups [][]*executable) {
	for _, e := range []*executable{h.attached, h.stock} {
		if e != nil {
			groups = append(groups, []*executable{e})
		}
	}
	for _, folder := range folders {
		if i := slices.IndexFunc(folder, func(e *executable) bool { return e.namedAfter(name) }); i >= 0 {
			groups = append(groups, folder[i:i+1])
		}
		groups = append(groups, folder)
	}
	return groups
}

// warnOfHidden tells of files that, by their name, the user may have meant.
func (h *Host) warnOfHidden(winner *executable, folders [][]*executable, info sdk.Info) {
	for _, e := range slices.Concat(folders...) {
		if e != winner && winner != h.attached && e.namedAfter(info.Name) {
			h.warn(fmt.Sprintf("%s %s comes from %s, which takes precedence over %s", info.Kind, info.Name, winner, e.origin))
		}
	}
}

func namesOf(kind sdk.Kind, infos []sdk.Info) (names []string) {
	for _, info := range infos {
		if info.Kind == kind {
			names = append(names, info.Name)
		}
	}
	return names
}

// An Entry is a component and where it comes from.
type Entry struct {
	sdk.Info
	// Origin is [Stock], [Caller] or the path of an executable.
	Origin string `json:"origin"`
	// HiddenBy, if not empty, is the origin of the component that this name stands for instead.
	HiddenBy string `json:"hidden_by,omitempty"`
}

// List starts every plugin and returns all components, by kind and then in the
// order of the search. Plugins that fail are left out, with a warning.
func (h *Host) List(ctx context.Context) []Entry {
	folders, err := h.folders()
	if err != nil {
		h.warn(err.Error())
	}
	all := slices.Concat(h.precedence(folders, "")...)
	for _, e := range all {
		e.warm()
	}
	var entries []Entry
	for _, e := range all {
		infos, err := e.describe(ctx)
		if err != nil && ctx.Err() == nil {
			h.warn(err.Error())
		}
		for _, info := range infos {
			entry := Entry{Info: info, Origin: e.origin}
			if winner, err := h.find(ctx, info.Kind, info.Name); err == nil && winner.source != e {
				entry.HiddenBy = winner.source.origin
			}
			entries = append(entries, entry)
		}
	}
	slices.SortStableFunc(entries, func(a, b Entry) int { return cmp.Compare(a.Kind, b.Kind) })
	return entries
}

// Open returns the components of the executable at path, whatever its name.
func (h *Host) Open(ctx context.Context, path string) ([]sdk.Component, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if stat, err := os.Stat(absolute); err != nil || stat.IsDir() {
		return nil, fault.Inputf("%s is not a file; give the path of a plugin's executable, such as %s", path, filepath.Join("DIR", prefix+"NAME"))
	}
	e := h.executableAt(absolute)
	infos, err := e.describe(ctx)
	var components []sdk.Component
	for _, info := range infos {
		components = append(components, remote{e, info}.component())
	}
	return components, err
}

package host

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/dcl-project/dcl/sdk"
)

// A child is the operating system's side of a process. It is go-plugin's runner
// too: the default one lets a stray print spoil the handshake, blocks while a
// grandchild holds a pipe, and leaves the child running when the host is killed.
type child struct {
	cmd     *exec.Cmd
	process *process
	// watched is set for plugins that cannot be trusted to leave with the host.
	watched bool
	core    int

	stdin io.WriteCloser
	// go-plugin reads the handshake, and nothing else, from this pipe.
	handshakeReader *io.PipeReader
	handshakeWriter *io.PipeWriter
	gone            chan struct{}
}

func newChild(e *executable, p *process) *child {
	c := &child{cmd: exec.Command(e.command[0], e.command[1:]...), process: p, watched: e.origin != Stock, core: e.host.config.Core, gone: make(chan struct{})}
	c.handshakeReader, c.handshakeWriter = io.Pipe()
	return c
}

// Start starts the executable with the pipe that it watches as its standard input.
func (c *child) Start(context.Context) error {
	var readers, writers [2]*os.File
	var errs [3]error
	c.stdin, errs[2] = c.cmd.StdinPipe()
	for i := range readers {
		readers[i], writers[i], errs[i] = os.Pipe()
		defer writers[i].Close() //nolint:errcheck // The child has its own copy.
	}
	c.cmd.Stdout, c.cmd.Stderr = writers[0], writers[1]
	err := errors.Join(errs[:]...)
	var release func()
	if err == nil {
		onCore(c.core, func() { release, err = startGroup(c.cmd, c.watched) })
	}
	if err != nil {
		_, _ = readers[0].Close(), readers[1].Close()
		return explainStart(err)
	}
	go c.supervise(readers[0], readers[1], release)
	return nil
}

func explainStart(err error) error {
	switch {
	case errors.Is(err, fs.ErrPermission):
		return errors.New("it is not executable; run chmod +x on it")
	case errors.Is(err, fs.ErrNotExist):
		return errors.New("the file, or the interpreter that its first line names, does not exist")
	case errors.Is(err, syscall.ENOEXEC):
		return errors.New("it is not a program for this machine; rebuild it, or start a script with a #! line")
	}
	return err
}

// supervise drains the child's output, waits for it to exit, and ends whatever it started.
func (c *child) supervise(stdout, stderr *os.File, release func()) {
	defer close(c.gone)
	var draining sync.WaitGroup
	draining.Go(func() { c.readStdout(stdout) })
	draining.Go(func() { _, _ = io.Copy(c.process.output, stderr) })
	_ = c.cmd.Wait()
	release()
	// A descendant that left the group may hold the pipes open for ever.
	closePipes := func() { _, _ = stdout.Close(), stderr.Close() }
	timer := time.AfterFunc(grace, closePipes)
	draining.Wait()
	timer.Stop()
	closePipes()
	c.process.end(fmt.Errorf("it died (%v)", c.cmd.ProcessState))
}

var handshakeLine = regexp.MustCompile(`1\|(\d+)\|(?:unix|tcp)\|[^\n]*\n`)

// readStdout passes on the handshake, and treats all else as standard error.
func (c *child) readStdout(stdout io.Reader) {
	reader := bufio.NewReader(stdout)
	for {
		line, err := reader.ReadSlice('\n')
		if at := handshakeLine.FindSubmatchIndex(line); at != nil {
			_, _ = c.process.output.Write(line[:at[0]])
			c.greet(string(line[at[0]:]), string(line[at[2]:at[3]]))
			break
		}
		_, _ = c.process.output.Write(line)
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return
		}
	}
	_, _ = io.Copy(c.process.output, reader)
}

func (c *child) greet(line, version string) {
	if ours := strconv.Itoa(int(sdk.Handshake().ProtocolVersion)); version != ours {
		c.process.end(fmt.Errorf("it speaks version %s of the plugin protocol, and this host version %s; build it with this host's SDK", version, ours))
		return
	}
	_, _ = io.WriteString(c.handshakeWriter, line)
	_ = c.handshakeWriter.Close()
}

// finish asks the child to leave, kills it if it has not within the time given,
// and waits until it is gone.
func (c *child) finish(patience time.Duration) {
	if c.cmd.Process == nil {
		return
	}
	_ = c.stdin.Close()
	select {
	case <-c.gone:
	case <-time.After(patience):
		_ = c.cmd.Process.Kill()
		<-c.gone
	}
}

// Kill leaves it to finish, so that an exit status is never the host's own doing.
func (c *child) Kill(context.Context) error { return nil }

func (c *child) Wait(context.Context) error {
	<-c.gone
	return nil
}

func (c *child) Stdout() io.ReadCloser           { return c.handshakeReader }
func (c *child) Stderr() io.ReadCloser           { return io.NopCloser(strings.NewReader("")) }
func (c *child) Name() string                    { return c.cmd.Path }
func (c *child) ID() string                      { return c.cmd.Path }
func (c *child) Diagnose(context.Context) string { return "" }

func (c *child) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}

// PluginToHost keeps the user's data on this machine, whatever the plugin says.
func (c *child) PluginToHost(network, address string) (string, string, error) {
	if network == "tcp" && !strings.HasPrefix(address, "127.0.0.1:") && !strings.HasPrefix(address, "[::1]:") {
		return "", "", fmt.Errorf("it listens on %q, but must use a Unix socket, 127.0.0.1 or [::1]", address)
	}
	return network, address, nil
}

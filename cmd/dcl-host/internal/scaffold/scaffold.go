// Package scaffold writes a new plugin that works as it stands: its source, a
// test, a Makefile and a copy of the SDK.
//
// The sources under templates are real programs, so that the linters read them.
// Writing one out only replaces its name.
package scaffold

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dcl-project/dcl"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

//go:embed templates/go templates/python/*.py templates/python/*.txt templates/python/Makefile templates/README.md
var templates embed.FS

const (
	module = "github.com/dcl-project/dcl"
	// sdkDir is where a plugin keeps its copy of the SDK.
	sdkDir = "third_party/dcl"
)

// The values that [Write] takes.
var (
	Kinds     = []string{string(sdk.KindLearner), string(sdk.KindRegion), string(sdk.KindSolver)}
	Languages = []string{"go", "python"}
)

// files maps a path in the plugin's folder to its content.
type files map[string][]byte

// Write writes a plugin into dir, and returns the path of the file to edit. It
// writes nothing if any of its files exists.
func Write(dir, kind, name, language string) (source string, err error) {
	if !slices.Contains(Kinds, kind) {
		return "", fault.Inputf("there is no kind of component %q; %s", kind, fault.Suggest(kind, Kinds))
	}
	if !slices.Contains(Languages, language) {
		return "", fault.Inputf("--lang cannot be %q; %s", language, fault.Suggest(language, Languages))
	}
	if err := (sdk.Info{Kind: sdk.Kind(kind), Name: name}).Validate(); err != nil {
		return "", fault.Inputf("%w", err)
	}
	source, origins := layout(kind, language)
	out := files{}
	names := strings.NewReplacer("scaffold-name", name, "scaffold-kind", kind, "scaffold-source", source)
	for target, origin := range origins {
		text, err := templates.ReadFile("templates/" + origin)
		if err != nil {
			return "", err
		}
		out[target] = []byte(names.Replace(string(text)))
	}
	out[".gitignore"] = []byte("/dcl-plugin-*\n")
	if language == "go" {
		err = out.addGo(name)
	} else {
		err = out.addPython()
	}
	if err != nil {
		return "", err
	}
	return filepath.Join(dir, source), out.write(dir)
}

// layout returns the name of the main source, and each file's template.
func layout(kind, language string) (source string, origins map[string]string) {
	origins = map[string]string{"README.md": "README.md", "Makefile": language + "/Makefile"}
	if language == "go" {
		origins["main.go"], origins["main_test.go"] = "go/"+kind+"/main.go", "go/main_test.go.txt"
		return "main.go", origins
	}
	origins["plugin.py"], origins["test_plugin.py"] = "python/"+kind+".py", "python/test_"+kind+".py"
	origins["requirements.txt"] = "python/requirements.txt"
	if kind == string(sdk.KindSolver) {
		origins["requirements.txt"] = "python/requirements-solver.txt"
	}
	return "plugin.py", origins
}

// addGo gives the plugin the SDK's own requirements and checksums, so that it
// builds with the versions that the SDK was tested with.
func (out files) addGo(name string) error {
	err := out.copySDK(".", func(p string) bool {
		return slices.Contains([]string{".go", ".s", ".h"}, path.Ext(p)) && !strings.HasSuffix(p, "_test.go") || path.Dir(p) == "."
	})
	requirements := bytes.Replace(out[sdkDir+"/go.mod"], []byte("module "+module), []byte("module dcl-plugin-"+name), 1)
	out["go.mod"] = fmt.Appendf(requirements, "\nrequire %[1]s v0.0.0\n\nreplace %[1]s => ./%[2]s\n", module, sdkDir)
	out["go.sum"] = out[sdkDir+"/go.sum"]
	return err
}

func (out files) addPython() error {
	out[".gitignore"] = append(out[".gitignore"], "/.venv/\n__pycache__/\n"...)
	return out.copySDK("sdk/python", func(p string) bool { return path.Ext(p) != ".pyc" })
}

func (out files) copySDK(root string, wanted func(path string) bool) error {
	return fs.WalkDir(dcl.Sources, root, func(p string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && wanted(p) {
			out[path.Join(sdkDir, strings.TrimPrefix(p, root+"/"))], err = dcl.Sources.ReadFile(p)
		}
		return err
	})
}

func (out files) write(dir string) error {
	if stat, err := os.Stat(dir); err == nil && !stat.IsDir() {
		return fault.Inputf("%s is a file; give --dir a folder", dir)
	}
	names := slices.Sorted(maps.Keys(out))
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			return fault.Inputf("%s exists, and nothing was written; give --dir a new or empty folder", filepath.Join(dir, name))
		}
	}
	for i, name := range names {
		target := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(target), 0o777), os.WriteFile(target, out[name], 0o666)); err != nil {
			for _, written := range names[:i+1] { // Half a plugin would block the next attempt.
				_ = os.Remove(filepath.Join(dir, written))
			}
			return fmt.Errorf("cannot write the plugin: %w", err)
		}
	}
	return nil
}

//go:build unix

package host_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/core/host"
	"github.com/dcl-project/dcl/sdk"
)

// The tests in sdk/python/tests/client attach a real program.

func TestAttachDialsOnlyItsOwnFolder(t *testing.T) {
	for _, reply := range [][2]string{{"unix", filepath.Join(t.TempDir(), "socket")}, {"unix", "DIR/../socket"}, {"pipe", "DIR/socket"}} {
		var folder string
		_, err := host.Attach(t.Context(), func(dir, token string) (string, string, error) {
			if stat, err := os.Stat(dir); err != nil || stat.Mode().Perm() != 0o700 || token == "" {
				t.Errorf("want a private folder and a token; got %v, %v and %q", stat, err, token)
			}
			folder = dir
			return reply[0], strings.Replace(reply[1], "DIR", dir, 1), nil
		})
		if err == nil || !strings.Contains(err.Error(), "not where the host asked") {
			t.Errorf("%v: got %v", reply, err)
		}
		if _, err := os.Stat(folder); !os.IsNotExist(err) {
			t.Errorf("%s is left", folder)
		}
	}
}

func TestAttachedComponentsComeFirst(t *testing.T) {
	h := host.New(host.Config{
		InProcess: []sdk.Component{actor{sdk.KindLearner, "both"}, actor{sdk.KindLearner, "stock"}},
		Attached:  []sdk.Component{actor{sdk.KindLearner, "both"}},
	})
	defer h.Close()
	for name, want := range map[string]string{"both": host.Caller, "stock": host.Stock} {
		learner, err := h.Learner(t.Context(), name)
		if err != nil {
			t.Fatal(err)
		}
		if got := learner.(interface{ Origin() string }).Origin(); got != want {
			t.Errorf("%s comes from %s, want %s", name, got, want)
		}
	}
}

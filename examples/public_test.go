package examples

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/dcl-project/dcl/internal/fault"
)

const published = "x,y\n1,2\n"

// localShelf returns a shelf whose one file, t.csv, comes from a local server.
func localShelf(t *testing.T, status int, body string) (shelf, *httptest.Server, *atomic.Int32) {
	t.Helper()
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}))
	t.Cleanup(server.Close)
	from := source{url: server.URL + "/t.csv", sha256: fmt.Sprintf("%x", sha256.Sum256([]byte(published)))}
	return shelf{folder: t.TempDir(), cache: filepath.Join(t.TempDir(), "new"), sources: map[string]source{"t.csv": from}}, server, &requests
}

func TestFilesComeFromTheFolderThenTheCacheThenTheServer(t *testing.T) {
	s, _, requests := localShelf(t, http.StatusOK, published)
	expect := func(step, folder string, downloads int32) {
		t.Helper()
		path, err := s.locate(t.Context(), "t.csv")
		if err != nil {
			t.Fatalf("%s: %v", step, err)
		}
		if data, _ := os.ReadFile(path); filepath.Dir(path) != folder || string(data) != published || requests.Load() != downloads {
			t.Errorf("%s: got %q at %s after %d downloads, want it in %s after %d", step, data, path, requests.Load(), folder, downloads)
		}
	}
	write := func(folder, text string) {
		t.Helper()
		if err := os.WriteFile(filepath.Join(folder, "t.csv"), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	expect("first use", s.cache, 1)
	expect("second use", s.cache, 1)
	write(s.cache, "x,y\n1,")
	expect("damaged cache", s.cache, 2)
	write(s.folder, published)
	expect("user's folder", s.folder, 2)

	write(s.folder, "x,y\n1,3\n")
	if _, err := s.locate(t.Context(), "t.csv"); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "not the published file") {
		t.Errorf("a changed file in the user's folder gave %v", err)
	}
}

func TestAFailedDownloadSaysWhatToPutWhere(t *testing.T) {
	for cause, reply := range map[string]struct {
		status int
		body   string
	}{"404": {http.StatusNotFound, published}, "SHA-256": {http.StatusOK, "please log in"}, "dial": {}} {
		s, server, _ := localShelf(t, reply.status, reply.body)
		if reply.status == 0 {
			server.Close()
		}
		_, err := s.locate(t.Context(), "t.csv")
		path := filepath.Join(s.cache, "t.csv")
		for _, want := range []string{cause, server.URL, path, "DCL_DATA_DIR"} {
			if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want an input error with %q", err, want)
			}
		}
		if _, err := os.Stat(path); err == nil {
			t.Errorf("%s: the file was kept", cause)
		}
	}
}

package examples

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"github.com/dcl-project/dcl/internal/atomicfile"
	"github.com/dcl-project/dcl/internal/fault"
)

// adjustPublic applies the parameters of a problem on public data to its text.
func adjustPublic(s spec, text []byte) ([]byte, error) {
	if sample := regexp.MustCompile(`(?m)^  sample: \d+$`); sample.Match(text) {
		given, ok := s.params["rows"]
		if err := s.only("rows"); err != nil || !ok {
			return text, err
		}
		rows, err := strconv.Atoi(given)
		if err != nil {
			return nil, s.refuse("rows", "the number of designs to draw")
		}
		return sample.ReplaceAll(text, fmt.Appendf(nil, "  sample: %d", rows)), nil
	}
	if s.name != "diet" {
		return text, s.only()
	}
	given, ok := s.params["palatability"]
	if err := s.only("palatability"); err != nil || !ok {
		return text, err
	}
	threshold, err := strconv.ParseFloat(given, 64)
	if err != nil || !(threshold >= 0 && threshold <= 1) {
		return nil, s.refuse("palatability", "a number from 0 to 1")
	}
	// The cheapest truly palatable diets in the hull of all rows.
	optima := map[float64]string{0.5: "3431.3255", 0.6: "3443.903", 0.7: "3506.716", 0.8: "3601.498"}
	optimum := ""
	if cost, known := optima[threshold]; known {
		optimum = "optimum: " + cost
	}
	text = bytes.Replace(text, []byte("palatability >= 0.5"), fmt.Appendf(nil, "palatability >= %v", threshold), 1)
	return bytes.Replace(text, []byte("optimum: "+optima[0.5]), []byte(optimum), 1), nil
}

// A source is a public file, pinned by its address and its SHA-256.
type source struct{ url, sha256 string }

// A shelf finds public files: in the user's folder, else in the cache, which
// it fills by downloading. A folder that is not known is empty.
type shelf struct {
	folder, cache string
	sources       map[string]source
}

func publicData() shelf {
	const (
		github = "https://raw.githubusercontent.com/"
		mixes  = github + "stedy/Machine-Learning-with-R-datasets/ff933238d9c30da179b7e3ad4b6ca938d67efc53/"
		diets  = github + "hwiberg/OptiCL/f2512cfd408882700fe43c22d4e4b5c5f5c87b53/notebooks/WFP/processed-data/"
		yields = github + "doyle-lab-ucla/edboplus/f5d1687e834d33c77598767c5383a919f9a58034/examples/publication/BMS_yield_cost/data/"
		prints = github + "PV-Lab/Benchmarking/7585c517ad88e676c42c6bf24a8ad278e01ddb21/datasets/"
	)
	s := shelf{folder: os.Getenv("DCL_DATA_DIR"), sources: map[string]source{
		"concrete.csv":        {mixes + "concrete.csv", "d7d8bd087f832935e902bcb2687667238cac3fe06799677a93ca2f46dce8db02"},
		"WFP_dataset.csv":     {diets + "WFP_dataset.csv", "5612475f9a25d498adb8a8790857555476046f8c410ffe2d5adf5cc89cedb8c2"},
		"Syria_instance.xlsx": {diets + "Syria_instance.xlsx", "cf1eec97ff2dd66c641712a42fd2d6393ee18c88b10940443a006925011639cc"},
		"arylation.csv":       {yields + "experiments_yield_and_cost.csv", "3bfdeeb6a55ed316efbc95a8158f9476bb851f37eda48330f1d0ae820d6cf0cd"},
		"crossed_barrel.csv":  {prints + "Crossed%20barrel_dataset.csv", "2c01f875f3c210e986ca6142bf20f417884c2ad7d6f008c2fc574b44a3d5f606"},
	}}
	if cache, err := os.UserCacheDir(); err == nil {
		s.cache = filepath.Join(cache, "dcl", "data")
	}
	return s
}

// locate returns the path of a file whose contents are as published.
func (s shelf) locate(ctx context.Context, file string) (string, error) {
	from, ok := s.sources[file]
	if !ok {
		return "", fmt.Errorf("%s is not among the examples' public files", file)
	}
	if s.folder != "" {
		path := filepath.Join(s.folder, file)
		switch data, err := os.ReadFile(path); {
		case err == nil && from.matches(data):
			return path, nil
		case err == nil:
			return "", fault.Inputf("%s is not the published file, whose SHA-256 is %s; replace it with %s, or name a table of your own with --data",
				path, from.sha256, from.url)
		case !errors.Is(err, os.ErrNotExist):
			return "", fault.Inputf("%w; set DCL_DATA_DIR to a folder that can be read", err)
		}
	}
	if s.cache == "" {
		return "", fault.Inputf("there is no cache folder to keep %s in; save %s in a folder and name that in DCL_DATA_DIR", file, from.url)
	}
	path := filepath.Join(s.cache, file)
	if data, err := os.ReadFile(path); err == nil && from.matches(data) {
		return path, nil
	}
	data, err := from.download(ctx)
	if ctx.Err() != nil {
		return "", ctx.Err()
	}
	if err != nil {
		return "", fault.Inputf("cannot download %s: %w; save %s as %s, or in a folder named in DCL_DATA_DIR", file, err, from.url, path)
	}
	if err := os.MkdirAll(s.cache, 0o755); err != nil {
		return "", err
	}
	return path, atomicfile.WriteBytes(path, data)
}

func (from source) matches(data []byte) bool {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:]) == from.sha256
}

func (from source) download(ctx context.Context) ([]byte, error) {
	const mostBytes = 16 << 20 // The largest file has under 1 MiB.
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, from.url, nil)
	if err != nil {
		return nil, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, errors.Unwrap(err) // The caller gives the address.
	}
	defer response.Body.Close() //nolint:errcheck // The checksum vouches for what was read.
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("the server answered %s", response.Status)
	}
	data, err := io.ReadAll(io.LimitReader(response.Body, mostBytes))
	if err == nil && !from.matches(data) {
		err = fmt.Errorf("what arrived does not have the SHA-256 %s", from.sha256)
	}
	return data, err
}

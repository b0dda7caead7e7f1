package comparison

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/internal/atomicfile"
	"github.com/dcl-project/dcl/internal/fault"
)

const (
	planFile     = "comparison.json"
	recordFolder = "records"
)

// A Folder holds a comparison. Any number of processes may add records to it
// at once, since each record is a file that appears whole or not at all.
type Folder struct {
	Dir string
	*Plan
}

// In reports whether dir holds a comparison.
func In(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, planFile))
	return err == nil
}

// Open reads the plan in dir.
func Open(dir string) (*Folder, error) {
	path := filepath.Join(dir, planFile)
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	plan := new(Plan)
	err = json.Unmarshal(text, plan)
	if plan.Format > Format {
		return nil, fault.Inputf("%s has format %d, but this version reads up to %d; use a newer dcl-host", path, plan.Format, Format)
	}
	if err != nil || plan.Format < 1 || plan.Reference < 0 || plan.Reference >= len(plan.Arms) {
		return nil, fault.Inputf("%s is damaged, or was not written by bench; run the suite into another folder", path)
	}
	return &Folder{Dir: dir, Plan: plan}, nil
}

// Claim makes dir the folder of a plan. A comparison that is already there
// must be the same one, or a part of it.
func Claim(dir string, plan *Plan) (*Folder, error) {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, fault.Inputf("%s is a file; give --out a folder", dir)
	}
	// Listed first: another shard that starts now writes its plan before any of these.
	entries, _ := os.ReadDir(dir)
	clash := slices.IndexFunc(entries, func(entry os.DirEntry) bool {
		name := entry.Name()
		return slices.Contains([]string{recordFolder, "runs.csv", "result.json", "slurm"}, name) || strings.HasPrefix(name, "summary.")
	})
	old, err := Open(dir)
	switch {
	case errors.Is(err, os.ErrNotExist) && clash >= 0:
		return nil, fault.Inputf("%s already holds %s, which is not from a comparison; give --out another folder", dir, entries[clash].Name())
	case errors.Is(err, os.ErrNotExist):
	case err != nil:
		return nil, err
	case plan.mismatch(old.Plan) != "":
		return nil, fault.Inputf("%s holds a different comparison: %s; give --out another folder, or delete that one", dir, plan.mismatch(old.Plan))
	case Digest(plan) == Digest(old.Plan):
		return old, nil
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	return &Folder{Dir: dir, Plan: plan}, writeJSON(filepath.Join(dir, planFile), plan)
}

func (f *Folder) path(run Run) string { return filepath.Join(f.Dir, recordFolder, run.Key+".json") }

// Store keeps the record of a run.
func (f *Folder) Store(run Run, record Record) error {
	if err := os.MkdirAll(filepath.Dir(f.path(run)), 0o755); err != nil {
		return err
	}
	return writeJSON(f.path(run), record)
}

// read counts a damaged record as missing, so that the run is made again.
func (f *Folder) read(run Run) (record Record, found bool, err error) {
	text, err := os.ReadFile(f.path(run))
	if errors.Is(err, os.ErrNotExist) {
		return record, false, nil
	}
	record = NewRecord() // A null leaves its field as it is.
	return record, err == nil && json.Unmarshal(text, &record) == nil && record.Seconds >= 0, err
}

// Missing returns those of the runs that have no record.
func (f *Folder) Missing(runs []Run) ([]Run, error) {
	var missing []Run
	for _, run := range runs {
		_, found, err := f.read(run)
		if err != nil {
			return nil, err
		}
		if !found {
			missing = append(missing, run)
		}
	}
	return missing, nil
}

// ForgetFailures deletes the records of those of the runs that failed.
func (f *Folder) ForgetFailures(runs []Run) error {
	for _, run := range runs {
		record, found, err := f.read(run)
		if found && record.Error != "" {
			err = os.Remove(f.path(run))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func writeJSON(path string, value any) error {
	text, err := json.MarshalIndent(value, "", " ")
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return atomicfile.WriteBytes(path, append(text, '\n'))
}

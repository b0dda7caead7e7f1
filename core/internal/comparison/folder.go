package comparison

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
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

// A Record is what is kept of a finished run.
type Record struct {
	// Data is the checksum of the table.
	Data      string `json:"data"`
	Stop      string `json:"stop"`
	Verdict   string `json:"verdict"`
	Error     string `json:"error"`
	Objective Number `json:"objective"`
	// X is the answer, by the names of its variables.
	X json.RawMessage `json:"x,omitempty"`
	// Holds is 1 if the answer meets the true constraints, and 0 if it does not
	// or there is no answer.
	Holds         Number `json:"holds"`
	TrueObjective Number `json:"true_objective"`
	// Typical is the median magnitude of the true objective over the table's rows.
	Typical Number `json:"typical"`
	// PredictionError is the worst over the outcomes, each in units of its spread.
	PredictionError Number `json:"prediction_error"`
	Iterations      Number `json:"iterations"`
	// Rows and Columns give the mean size of the subproblems.
	Rows    Number `json:"rows"`
	Columns Number `json:"columns"`
	Seconds Number `json:"seconds"`

	// The next four are known where the truth is a table. Optimum is this seed's.
	Optimum Number `json:"optimum"`
	// Gap is 0 at the optimum, and 1 at the median design that holds, beyond it, and for a failure.
	Gap Number `json:"gap"`
	// New is 1 for an answer that was not in the sample, and Unmeasured for one that is not in the table.
	New        Number `json:"new"`
	Unmeasured Number `json:"unmeasured"`

	Hidden Hidden `json:"hidden"`
}

// Hidden holds how an arm did on rows that it did not get. Each figure but the
// counts is a mean over them.
type Hidden struct {
	// Rows counts them, and Passing those that meet the constraints on outcomes.
	Rows    Number `json:"rows"`
	Passing Number `json:"passing"`
	// These are of the local models and their intervals for a measurement. Lengths are in spreads.
	Error    Number `json:"error"`
	Coverage Number `json:"coverage"`
	Width    Number `json:"width"`
	Score    Number `json:"score"`
	// Admitted is the share that lies in the arm's region.
	Admitted Number `json:"admitted"`
	// Precision is the share of the supported rows that meet the constraints, and
	// Recall the share of those that meet them that is supported.
	Precision Number `json:"precision"`
	Recall    Number `json:"recall"`
}

// NewRecord returns a record in which no number is known.
func NewRecord() Record {
	none := Number(math.NaN())
	return Record{
		Objective: none, Holds: none, TrueObjective: none, Typical: none, PredictionError: none,
		Iterations: none, Rows: none, Columns: none, Seconds: none,
		Optimum: none, Gap: none, New: none, Unmeasured: none,
		Hidden: Hidden{none, none, none, none, none, none, none, none, none},
	}
}

// A Number is NaN, and null in JSON, when it is not known.
type Number float64

// MarshalJSON implements [json.Marshaler].
func (n Number) MarshalJSON() ([]byte, error) {
	if v := float64(n); !math.IsNaN(v) && !math.IsInf(v, 0) {
		return json.Marshal(v)
	}
	return []byte("null"), nil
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

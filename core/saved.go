package core

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/dcl-project/dcl/internal/atomicfile"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// runFile holds the whole of a saved run, so that one rename replaces it.
	runFile = "run.json"
	// resultFile repeats the result alone, for scripts.
	resultFile = "result.json"
)

type savedRun struct {
	Format int     `json:"format"`
	Result *Result `json:"result"`
	Trace  *Trace  `json:"trace"`
}

// WriteJSON writes the result as indented JSON.
func (r *Result) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

// CanSave reports why [Save] would refuse the folder, so that a caller can
// find out before a run.
func CanSave(dir string) error {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return fault.Inputf("%s is a file, and a saved run needs a folder; choose another", dir)
	}
	for _, name := range []string{runFile, resultFile} {
		path := filepath.Join(dir, name)
		if _, err := os.Lstat(path); err != nil {
			continue
		}
		var ours struct {
			Format          int
			Trace, Settings json.RawMessage
		}
		content, err := os.ReadFile(path)
		if err != nil || json.Unmarshal(content, &ours) != nil || ours.Format < 1 || ours.Format > scaledFormat || ours.Trace == nil && ours.Settings == nil {
			return fault.Inputf("%s is not from a run that this version saved, and would be overwritten; move it, or choose another folder", path)
		}
	}
	return nil
}

// Save writes a result with its trace into a folder. It replaces a run that was
// saved there, and touches no other file.
func Save(dir string, r *Result) error {
	if r.Trace == nil {
		return errors.New("the result has no trace to save; set Keep in the settings")
	}
	if err := CanSave(dir); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("cannot save the run: %w", err)
	}
	err := atomicfile.Write(filepath.Join(dir, runFile), func(w io.Writer) error {
		return json.NewEncoder(w).Encode(savedRun{r.savedFormat(), r, r.Trace})
	})
	if err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(dir, resultFile), r.WriteJSON)
}

// savedFormat returns the first format, unless its readers would misread the run.
// They would take a knee for the optimum of the first objective, and would
// resume a run that assures each specimen as one about the mean.
func (r *Result) savedFormat() int {
	t := r.Trace
	if len(r.Problem.Objectives) > 1 || len(r.Front) > 0 || r.Settings.Assure == assureSpecimen {
		return scaledFormat
	}
	newModels := func(s Step) bool {
		return slices.ContainsFunc(s.Models, func(m LocalModel) bool { return m.Model.Probit || len(sdk.FormsOf(m.Model.Mean)) > 0 })
	}
	newSets := func(s Step) bool {
		return slices.ContainsFunc(s.Region, func(set sdk.Set) bool { forms, _ := sdk.Needs(set); return len(forms) > 0 })
	}
	if len(t.Logs) > 0 || slices.ContainsFunc(t.Steps, newModels) || slices.ContainsFunc(t.Steps, newSets) {
		return scaledFormat
	}
	return format
}

// Open reads the run that is saved in a folder.
func Open(dir string) (*Result, error) {
	path := filepath.Join(dir, runFile)
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fault.Inputf("%s holds no saved run (no %s); save one with --out", dir, runFile)
	} else if err != nil {
		return nil, fault.Inputf("cannot open the saved run: %w; give the folder that --out wrote", err)
	}
	var saved savedRun
	err = json.Unmarshal(content, &saved)
	if saved.Format > scaledFormat {
		return nil, fault.Inputf("%s has format %d, and this version reads up to %d; upgrade dcl-host", path, saved.Format, scaledFormat)
	}
	if err == nil {
		err = saved.validate()
	}
	if err != nil {
		return nil, fault.Inputf("%s is damaged: %w; run the problem again with --out", path, err)
	}
	saved.Result.Trace = saved.Trace
	return saved.Result, nil
}

// validate checks every length and position that readers of a run rely on.
func (s *savedRun) validate() error {
	if s.Format < 1 || s.Result == nil || s.Trace == nil {
		return errors.New("it lacks the format, the result or the trace")
	}
	t, inputs, outcomes := s.Trace, 0, len(s.Result.Problem.Outcomes)
	for _, v := range s.Result.Problem.Variables {
		if v.Input != inputs {
			return fmt.Errorf("the variable %q is out of place", v.Name)
		}
		inputs += v.Width()
	}
	ragged := func(rows [][]float64, width int) bool {
		return slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != width })
	}
	if ragged(t.X, inputs) || ragged(t.Y, outcomes) || len(t.X) != len(t.Y) || len(t.Scale) != inputs {
		return errors.New("its rows do not match its variables")
	}
	if len(t.Steps) != len(s.Result.Iterations) || len(t.Stacks) > 0 && len(t.Stacks) != outcomes {
		return errors.New("its trace does not match its result")
	}
	for i, step := range t.Steps {
		if len(step.Center) != inputs || len(step.X) != inputs || len(step.Models) != outcomes {
			return fmt.Errorf("step %d does not match the variables", i)
		}
		if err := step.validate(inputs, len(t.X)); err != nil {
			return fmt.Errorf("step %d: %w", i, err)
		}
	}
	for _, stack := range t.Stacks {
		stray := func(m Member) bool { return m.Step < 0 || m.Step >= len(t.Steps) || len(m.Center) != inputs }
		if len(stack.Members) == 0 || slices.ContainsFunc(stack.Members, stray) {
			return errors.New("a stack does not match the steps")
		}
	}
	return s.validateReview()
}

// validateReview checks what only reports read.
func (s *savedRun) validateReview() error {
	r, objectives := s.Result, len(s.Result.Problem.Objectives)
	stray := func(point Solution) bool { return objectives < 2 || len(point.Objectives) != objectives }
	if len(r.Front) > 0 && (r.Solution == nil || stray(*r.Solution) || slices.ContainsFunc(r.Front, stray)) {
		return errors.New("its front does not match its objectives")
	}
	if s.Trace.Review == nil {
		return nil
	}
	var categories []int
	for _, v := range r.Problem.Variables {
		categories = append(categories, len(v.Categories))
	}
	return s.Trace.Review.Validate(categories, len(r.Problem.Outcomes), objectives)
}

func (s *Step) validate(inputs, rows int) error {
	for _, local := range s.Models {
		if err := local.Model.Validate(inputs); err != nil {
			return err
		}
		if slices.ContainsFunc(local.Rows, func(row int) bool { return row < 0 || row >= rows }) {
			return errors.New("a model rests on a row that is not there")
		}
	}
	for _, set := range s.Region {
		if set.Dim() != inputs && set.Dim() != inputs+len(s.Models) {
			return errors.New("a set does not match the variables")
		}
		if err := set.Validate(); err != nil {
			return err
		}
	}
	return nil
}

// Resume returns the settings that continue the run, perhaps on more rows: its
// own, starting from its answer and from where its searches ended. One start is
// left to the rows, which may now hold a better design.
func (r *Result) Resume() Settings {
	s := r.Settings
	s.From, s.Options, s.Inherited = nil, maps.Clone(s.Options), s.Options
	if r.Solution != nil {
		s.From = append(s.From, r.Solution.X)
	}
	seen := map[int]bool{}
	for _, iteration := range slices.Backward(r.Iterations) {
		if !seen[iteration.Start] && len(s.From) < s.Starts/2 {
			x := iteration.X
			if back := iteration.Backtrack; back != nil && back.Verdict == Supported {
				x = back.X
			}
			s.From = append(s.From, x)
		}
		seen[iteration.Start] = true
	}
	return s
}

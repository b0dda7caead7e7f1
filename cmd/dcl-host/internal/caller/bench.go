package caller

import (
	"context"
	"sync"

	"github.com/dcl-project/dcl/core/bench"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
)

// Prepare gives a comparison the caller's suite, and its problems beside the built-in ones.
func (s *Session) Prepare(config *bench.Config) error {
	config.Progress = s
	if s.suite == nil {
		return nil
	}
	if config.Slurm != nil {
		return fault.Inputf("a cluster's nodes cannot see what this program holds; put the whole suite in a file, with its tables in files and its components as plugins")
	}
	contents, warnings, err := s.suite.contents()
	if err != nil {
		return err
	}
	for _, warning := range warnings {
		s.send("log", "warning: "+text.Visible(warning))
	}
	config.Contents = contents

	sources, builtIn := map[string]source{}, config.Example
	for name, document := range s.problems {
		sources[name], config.Examples = document.source(), append(config.Examples, name)
	}
	config.Example = func(ctx context.Context, name string, seed uint64, opts problem.Options) (*problem.Problem, *problem.Truth, error) {
		if from, sent := sources[name]; sent {
			return from(seed)
		}
		return builtIn(ctx, name, seed, opts)
	}
	return nil
}

// A source returns a problem with the table that a seed draws for it.
type source func(seed uint64) (*problem.Problem, *problem.Truth, error)

// source loads the problem only once, since the files that it names may change.
func (d *Document) source() source {
	var truth *problem.Truth
	load := sync.OnceValues(func() (p *problem.Problem, err error) {
		p, truth, err = d.Load(problem.Options{})
		return p, err
	})
	return func(seed uint64) (*problem.Problem, *problem.Truth, error) {
		p, err := load()
		if err != nil || truth == nil || truth.Lookup == nil {
			return p, truth, err
		}
		p, drawn := truth.Lookup.Draw(seed)
		return p, drawn, nil
	}
}

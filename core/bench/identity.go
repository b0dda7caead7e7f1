package bench

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/host"
	"github.com/dcl-project/dcl/core/internal/comparison"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

// identify names a component's code, so that the runs of two builds are never mixed. It adds a
// digest of a plugin's executable, since people rebuild a plugin more often than they number it.
func identify(component sdk.Component) (string, error) {
	info := component.Info()
	identity := info.Name + " " + info.Version
	plugin, ok := component.(interface{ Origin() string })
	if !ok || plugin.Origin() == host.Stock || plugin.Origin() == host.Caller {
		return identity, nil
	}
	return withDigest(identity+" build", plugin.Origin())
}

// withFiles adds a digest of each file that a learner is given, such as a pretrained model.
// The keys of the options have a prefix, and their paths start from a folder.
func withFiles(identity string, info sdk.Info, options map[string]string, prefix, folder string) (_ string, err error) {
	for _, option := range info.Options {
		if err != nil || !option.File || info.Kind != sdk.KindLearner {
			continue
		}
		path := options[prefix+option.Name]
		if !filepath.IsAbs(path) {
			path = filepath.Join(folder, path)
		}
		// The learner itself reports a name that is no file.
		if file, missing := os.Stat(path); missing == nil && file.Mode().IsRegular() {
			identity, err = withDigest(identity+" "+option.Name, path)
		}
	}
	return identity, err
}

func withDigest(label, path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	digest := sha256.New()
	_, err = io.Copy(digest, file)
	return fmt.Sprintf("%s %.6x", label, digest.Sum(nil)), errors.Join(err, file.Close())
}

// ownLearners identifies the learners that a problem sets for single outcomes. One that
// has options but no name is the arm's, so an arm's learner says which of them are files.
func ownLearners(ctx context.Context, plugins core.Catalogue, p *problem.Problem, arm comparison.Arm) (identities []string, err error) {
	for _, o := range p.Outcomes {
		if o.Learner == nil {
			continue
		}
		learner, err := plugins.Learner(ctx, cmp.Or(o.Learner.Name, arm.Settings["learner"]))
		if err != nil {
			return nil, fmt.Errorf("%s: the learner of %s: %w", o.Learner.Place, o.Name, err)
		}
		identity := ""
		if o.Learner.Name != "" {
			identity, err = identify(learner)
		}
		if err == nil {
			identity, err = withFiles(identity, learner.Info(), o.Learner.Options, "", o.Learner.Folder)
		}
		if err != nil {
			return nil, err
		}
		identities = append(identities, identity)
	}
	return identities, nil
}

// digest covers all of a problem that a run or its score depends on.
func (in *instance) digest() string {
	parts := []any{in.Variables, in.Outcomes, in.Maximize, in.checksum, fmt.Sprint(in.Objective.Nodes())}
	for _, c := range in.Constraints {
		parts = append(parts, fmt.Sprint(c.Expr.Nodes(), c.Lower, c.Upper))
	}
	if in.truth != nil {
		for _, outcome := range in.truth.Outcomes {
			parts = append(parts, fmt.Sprint(outcome.Nodes()))
		}
	}
	if in.screen != nil {
		parts = append(parts, in.screen.Checksum)
	}
	return comparison.Digest(parts...)
}

package bench

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dcl-project/dcl/core/internal/comparison"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
)

const (
	defaultSeeds   = 10
	defaultTimeout = 15 * time.Minute
	mostRuns       = 1_000_000
	mostArms       = 2000
)

// A word is a single value in a suite file, with its place.
type word struct {
	text string
	node text.Node
}

// A choice is a setting, or a component's option, with the values to try.
type choice struct {
	key    string
	values []word
}

// A suite is a suite file as written.
type suite struct {
	root                                text.Node
	name, reference                     word
	problems                            []word
	learners, regions, solvers, options []choice // The first three hold one choice or none.
	baselines                           []word
	listed                              [][]choice // The arms that are spelled out.
	seeds                               []uint64
	timeout                             time.Duration
	hide                                int // How many designs to hide; 0 for none.
	suggest                             int // How many experiments a run makes; 0 for none.
	warnings                            []string
}

// Keys lists the keys of a suite file.
func Keys() []string {
	return []string{"name", "problems", "learners", "regions", "solvers", "options", "baselines", "arms", "reference", "seeds", "timeout", "hide", "suggest"}
}

func readSuite(path string, contents []byte) (*suite, error) {
	doc, err := text.ParseYAML(path, contents)
	if contents == nil {
		doc, err = text.ReadYAML(path)
	}
	if err != nil {
		return nil, err
	}
	fields, err := doc.Fields(Keys()...)
	if err != nil {
		return nil, err
	}
	s := &suite{root: doc.Node, warnings: doc.Warnings}
	var errs [13]error
	s.name, errs[0] = readWord(fields["name"])
	s.problems, errs[1] = readProblems(fields["problems"])
	s.learners, errs[2] = readComponents("learner", fields["learners"])
	s.regions, errs[3] = readComponents("region", fields["regions"])
	s.solvers, errs[4] = readComponents("solver", fields["solvers"])
	s.options, errs[5] = readOptions(fields["options"])
	s.baselines, errs[6] = readBaselines(fields["baselines"])
	s.listed, errs[7] = readArms(fields["arms"])
	s.reference, errs[8] = readWord(fields["reference"])
	s.seeds, errs[9] = readSeeds(fields["seeds"])
	s.timeout, errs[10] = readTimeout(fields["timeout"])
	s.hide, errs[11] = readHide(fields["hide"])
	s.suggest, errs[12] = readSuggest(fields["suggest"])
	return s, cmp.Or(errs[:]...)
}

func readWord(node text.Node) (word, error) {
	value, err := node.Text()
	return word{strings.TrimSpace(value), node}, err
}

// readWords reads a list, or one value, in which nothing is empty or repeated.
func readWords(node text.Node) ([]word, error) {
	var words []word
	seen := map[string]bool{}
	for _, item := range node.List() {
		w, err := readWord(item)
		switch {
		case err != nil:
			return nil, err
		case w.text == "":
			return nil, item.Errorf("%s has an empty entry; fill it in or remove it", node.Key())
		case seen[w.text]:
			return nil, item.Errorf("%s lists %q twice; keep one", node.Key(), w.text)
		}
		words, seen[w.text] = append(words, w), true
	}
	if node.Given() && len(words) == 0 {
		return nil, node.Errorf("%s is an empty list; fill it in or remove it", node.Key())
	}
	return words, nil
}

func readProblems(node text.Node) ([]word, error) {
	if !node.Given() {
		return nil, node.Errorf("the suite has no problems; add a line such as \"problems: [ellipse, my/problem.yaml]\"")
	}
	return readWords(node)
}

func readComponents(key string, node text.Node) ([]choice, error) {
	values, err := readWords(node)
	if len(values) == 0 {
		return nil, err
	}
	return []choice{{key, values}}, nil
}

func readChoices(node text.Node) ([]choice, error) {
	entries, err := node.Entries()
	if err != nil {
		return nil, err
	}
	var choices []choice
	for _, entry := range entries {
		values, err := readWords(entry)
		switch {
		case err != nil:
			return nil, err
		case len(values) == 0:
			return nil, entry.Errorf("%s has no value; give one, or a list of those to try", entry.Key())
		case entry.Key() == "seed":
			return nil, entry.Errorf("all arms share their seeds; give them under the key \"seeds\"")
		case entry.Key() == "option":
			return nil, entry.Errorf("write a component's option as a key of its own, as in \"region.p: 1\"")
		}
		choices = append(choices, choice{entry.Key(), values})
	}
	return choices, nil
}

func readOptions(node text.Node) ([]choice, error) {
	options, err := readChoices(node)
	for _, option := range options {
		if at := option.values[0].node; slices.Contains([]string{"learner", "region", "solver"}, option.key) {
			return nil, at.Errorf("%s is not an option; give it under the key \"%[1]ss\"", option.key)
		}
	}
	return options, err
}

func readArms(node text.Node) (arms [][]choice, err error) {
	for _, item := range node.List() {
		arm, err := readChoices(item)
		if err != nil {
			return nil, err
		}
		arms = append(arms, arm)
	}
	return arms, nil
}

func readBaselines(node text.Node) ([]word, error) {
	known := []string{"global", "paper", comparison.BestRow}
	baselines, err := readWords(node)
	for _, w := range baselines {
		if !slices.Contains(known, w.text) {
			return nil, w.node.Errorf("there is no baseline %q; %s", w.text, fault.Suggest(w.text, known))
		}
	}
	return baselines, err
}

// readSeeds takes a count, for the seeds from 1 up, or a list.
func readSeeds(node text.Node) (seeds []uint64, err error) {
	if node.IsList() {
		words, err := readWords(node)
		for _, w := range words {
			seed, err := strconv.ParseUint(w.text, 10, 63)
			if err != nil || strconv.FormatUint(seed, 10) != w.text {
				return nil, w.node.Errorf("a seed cannot be %q; give a whole number of at least 0, in plain digits", w.text)
			}
			seeds = append(seeds, seed)
		}
		return seeds, err
	}
	count := defaultSeeds
	if node.Given() {
		if count, err = node.Int(); err != nil {
			return nil, err
		}
	}
	if count < 1 || count > mostRuns {
		return nil, node.Errorf("seeds is %d; give a count from 1 to %d, or a list of seeds", count, mostRuns)
	}
	for seed := range uint64(count) {
		seeds = append(seeds, seed+1)
	}
	return seeds, nil
}

func readTimeout(node text.Node) (time.Duration, error) {
	w, err := readWord(node)
	if w.text == "" {
		return defaultTimeout, err
	}
	for _, unit := range []string{"", "s"} {
		if timeout, err := time.ParseDuration(w.text + unit); err == nil && timeout > 0 {
			return timeout, nil
		}
	}
	return 0, node.Errorf("timeout is %q; give how long one run may take, in seconds or as 90s or 5m", w.text)
}

func readHide(node text.Node) (int, error) {
	w, err := readWord(node)
	if hide, notBool := node.Bool(); hide {
		return defaultHidden, nil
	} else if notBool == nil || w.text == "" {
		return 0, err
	}
	if count, err := strconv.Atoi(w.text); err == nil && count >= 0 {
		return count, nil
	}
	return 0, node.Errorf("hide is %q; give true, or how many designs to hide, such as %d", w.text, defaultHidden)
}

// mostSuggested is the most experiments that [core.Suggest] gives.
const mostSuggested = 100

func readSuggest(node text.Node) (int, error) {
	if !node.Given() {
		return 0, nil
	}
	count, err := node.Int()
	if err == nil && (count < 0 || count > mostSuggested) {
		err = node.Errorf("suggest is %d; give how many experiments each run may make, from 0 to %d", count, mostSuggested)
	}
	return count, err
}

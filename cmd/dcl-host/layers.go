package main

import (
	"cmp"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
)

// placeKey is the annotation that says where a flag's value came from, if not
// from the command line.
const placeKey = "place"

// pathFlags name files, which a settings file gives relative to itself.
var pathFlags = []string{"data", "out", "resume", "plugin-dir", "problem", "write-subproblems"}

// layer gives each flag that is not on the command line its value from the
// environment or else the settings file. A repeatable flag gathers all three.
// Values stay text until their flag parses them, so 2.9 never passes for 2.
func layer(cmd *cobra.Command) (err error) {
	environment := viper.New()
	environment.SetEnvPrefix("DCL")
	environment.SetEnvKeyReplacer(strings.NewReplacer("-", "_"))
	environment.AutomaticEnv()

	path, _ := cmd.Flags().GetString("config")
	path = cmp.Or(path, environment.GetString("config"))
	file, err := readSettings(cmd, path)
	if err != nil {
		return err
	}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if err != nil || !layered(flag) {
			return
		}
		var stored []string
		if stored, err = fileValues(file[flag.Name], flag, filepath.Dir(path)); err != nil {
			return
		}
		value := environment.GetString(flag.Name)
		switch list, repeatable := flag.Value.(pflag.SliceValue); {
		case repeatable:
			err = gather(flag, list, value, stored)
		case flag.Changed:
		case value != "":
			err = assign(cmd, flag, value, "DCL_"+strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_")))
		case len(stored) > 0:
			err = assign(cmd, flag, stored[0], file[flag.Name].Place())
		}
	})
	return err
}

func layered(flag *pflag.Flag) bool {
	return !slices.Contains([]string{"help", "version", "config"}, flag.Name)
}

// readSettings accepts the flags of every command, so that one file serves all.
func readSettings(cmd *cobra.Command, path string) (map[string]text.Node, error) {
	if path == "" {
		return nil, nil
	}
	document, err := text.ReadYAML(path)
	if err != nil {
		return nil, err
	}
	warn(cmd, document.Warnings...)
	known := map[string]bool{}
	walk(cmd.Root(), func(c *cobra.Command) {
		c.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			if layered(flag) {
				known[flag.Name] = true
			}
		})
	})
	return document.Fields(slices.Sorted(maps.Keys(known))...)
}

func fileValues(node text.Node, flag *pflag.Flag, dir string) ([]string, error) {
	if !node.Given() {
		return nil, nil
	}
	items, assignments := []text.Node{node}, false
	if _, repeatable := flag.Value.(pflag.SliceValue); repeatable {
		items = node.List()
		if assignments = node.IsMap() && flag.Name == "option"; assignments {
			var err error
			if items, err = node.Entries(); err != nil {
				return nil, err
			}
		}
	}
	var values []string
	for _, item := range items {
		if assignments && item.IsMap() {
			return nil, item.Errorf("options do not nest; write each as KIND.NAME: VALUE, as in region.p: 1")
		}
		value, err := item.Text()
		if err != nil {
			return nil, err
		}
		switch on, notBool := item.Bool(); {
		case assignments:
			value = item.Key() + "=" + value
		case flag.Value.Type() == "bool" && notBool == nil:
			value = map[bool]string{true: "true", false: "false"}[on]
		case slices.Contains(pathFlags, flag.Name) && value != "-" && !filepath.IsAbs(value):
			value = filepath.Join(dir, value)
		}
		values = append(values, value)
	}
	return values, nil
}

// gather joins the layers of a repeatable flag so that the command line wins:
// among folders the first wins, and among options the last.
func gather(flag *pflag.Flag, list pflag.SliceValue, variable string, stored []string) error {
	if variable == "" && len(stored) == 0 {
		return nil
	}
	var given []string
	if flag.Changed {
		given = list.GetSlice()
	}
	flag.Changed = true
	if slices.Contains(pathFlags, flag.Name) {
		return list.Replace(slices.Concat(given, filepath.SplitList(variable), stored))
	}
	return list.Replace(slices.Concat(stored, strings.FieldsFunc(variable, func(r rune) bool { return r == ',' }), given))
}

func assign(cmd *cobra.Command, flag *pflag.Flag, value, place string) error {
	if err := cmd.Flags().Set(flag.Name, value); errors.Is(err, errTimeout) {
		return fault.Inputf("%s: %s cannot be %q; %w", place, flag.Name, value, errTimeout)
	} else if err != nil {
		return fault.Inputf("%s: %s cannot be %q; give a value of type %s", place, flag.Name, value, flag.Value.Type())
	}
	return cmd.Flags().SetAnnotation(flag.Name, placeKey, []string{place})
}

// placed puts before an error in a flag's value where that value came from.
func placed(flag *pflag.Flag, err error) error {
	if err == nil {
		return nil
	}
	if place := flag.Annotations[placeKey]; place != nil {
		return fault.Inputf("%s: %w", place[0], err)
	}
	return fault.Inputf("--%s: %w", flag.Name, err)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

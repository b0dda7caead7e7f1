package main

import (
	"maps"
	"strings"

	"github.com/spf13/pflag"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

// A settingValue holds a setting as text, for package core to check.
type settingValue struct{ text, kind string }

func (v *settingValue) String() string { return v.text }
func (v *settingValue) Type() string   { return v.kind }

func (v *settingValue) Set(text string) error {
	v.text = text
	return nil
}

func addSettingFlags(flags *pflag.FlagSet) {
	flags.String("preset", core.PresetDefault, "default, or paper for the method as published")
	flags.StringArray("option", nil, "a component's option as `KIND.NAME=VALUE`, such as region.p=1; repeatable")
	defaults, _ := core.NewSettings(core.PresetDefault)
	for _, setting := range defaults.Flags() {
		if setting.Type == sdk.OptionBool {
			flags.Bool(setting.Name, setting.Default == "true", setting.Help)
		} else {
			flags.Var(&settingValue{setting.Default, string(setting.Type)}, setting.Name, setting.Help)
		}
	}
}

// settingsFrom lays the flags over the preset, or over the run that is resumed.
func settingsFrom(flags *pflag.FlagSet, resumed *core.Result) (core.Settings, error) {
	preset := flags.Lookup("preset")
	s, err := core.NewSettings(preset.Value.String())
	if err != nil {
		return s, placed(preset, err)
	}
	if resumed != nil {
		if preset.Changed && s.Preset != resumed.Settings.Preset {
			return s, placed(preset, fault.Inputf("the saved run has the preset %s, and a resumed run keeps it; leave this out", resumed.Settings.Preset))
		}
		s = resumed.Resume()
	}
	for _, setting := range s.Flags() {
		flag := flags.Lookup(setting.Name)
		if !flag.Changed {
			continue
		}
		if flag.Value.String() != setting.Default { // A resumed run's options belong to its components.
			maps.DeleteFunc(s.Options, func(key, _ string) bool { return strings.HasPrefix(key, flag.Name+".") })
		}
		if err := s.Set(flag.Name, flag.Value.String()); err != nil {
			return s, placed(flag, err)
		}
	}
	options, _ := flags.GetStringArray("option")
	for _, option := range options {
		if err := s.Set("option", option); err != nil {
			return s, err
		}
	}
	return s, nil
}

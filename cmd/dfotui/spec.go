package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"dfotui/trace"
)

// spec is a run as a TOML file describes it: the command, a table for each variable, and any flag of `run`.
type spec struct {
	path      string
	command   []string
	variables []trace.Variable
	require   trace.Requirements
	// causes tell which line an error comes from that is found only later. The surest are first.
	causes, likelyCauses []cause
}

// cause is a line of a spec, and words that an error about it has.
type cause struct {
	words string
	entry entry
}

// otherSpellings are what people write for a list.
var otherSpellings = map[string]string{
	"constraints": "constraint", "options": "option", "integers": "integer", "variable": "variables",
	"outputs": "output", "requires": "require", "requirement": "require", "requirements": "require",
}

// add adds --spec, which sets the flags that were not given and that wanted accepts.
func (s *spec) add(command *cobra.Command, wanted func(flag string) bool) {
	command.Flags().StringVar(&s.path, "spec", "", "take the variables, the command and any flag from this TOML `FILE`; flags win over it")
	command.PersistentPreRunE = func(command *cobra.Command, args []string) error {
		if command.Flags().Changed("spec") {
			if err := s.load(command.Flags(), wanted, len(args) > 0); err != nil {
				return err
			}
		}
		return applyConfig(command, args)
	}
}

func (s *spec) load(flags *pflag.FlagSet, wanted func(string) bool, hasCommand bool) error {
	entries, err := readTOML(s.path)
	if err != nil {
		return err
	}
	if len(entries) == 0 {
		return fmt.Errorf("%s: the spec is empty; give it a command and a [variables.NAME] table for each variable", s.path)
	}
	given, known, seen := map[string]bool{}, newRunCommand().Flags(), map[string]bool{}
	flags.Visit(func(flag *pflag.Flag) { given[flag.Name] = true })
	for _, e := range entries {
		name := e.plainKey()
		if other, found := otherSpellings[name]; found {
			name = other
		}
		switch {
		case seen[name]:
			err = e.errorf("%s is given twice; keep one", name)
		case name == "variables":
			err = s.loadVariables(e)
		case name == "command":
			err = s.loadCommand(e, hasCommand || given["problem"])
		case known.Lookup(name) == nil || name == "spec":
			err = e.errorf("there is no setting %q; the settings are command, [variables.NAME] and the flags of dfotui run, without their dashes", e.key)
		case name == "require":
			err = s.loadRequirements(e)
		case wanted(name) && !(name == "problem" && hasCommand):
			err = s.loadFlag(e, flags, name, given)
		}
		if err != nil {
			return err
		}
		seen[name] = true
	}
	return nil
}

func (s *spec) loadCommand(e entry, overruled bool) error {
	words, isList := e.words()
	if !isList && len(words) == 1 && !strings.ContainsAny(words[0], `'"\|<>;&$`) {
		words, isList = strings.Fields(words[0]), true
	}
	if !isList || len(words) == 0 {
		return e.errorf(`give the command as a list of its words, as in command = ["python3", "model.py", "{x}"]; no shell reads it`)
	}
	if !overruled {
		s.command = words
		s.likelyCauses = append(s.likelyCauses, cause{"simulator", e})
	}
	return nil
}

func (s *spec) loadRequirements(e entry) error {
	words, isList := e.words()
	if words == nil && !isList {
		return e.errorf(`give the requirements as a list, as in require = ["stress <= 200"]`)
	}
	for _, word := range words {
		more, err := trace.ParseRequirements(word)
		if err == nil {
			s.require = append(s.require, more...)
			err = s.require.Check()
		}
		if err != nil {
			return e.errorf("%v", err)
		}
	}
	return nil
}

// requirements are those of the flags, and the spec's on other outputs. --require none lifts the spec's too.
func (s *spec) requirements(given *trace.Requirements) (*trace.Requirements, error) {
	if s.require == nil || given != nil && len(*given) == 0 {
		return given, nil
	}
	all := given.List().Over(s.require)
	return &all, all.Check()
}

// loadFlag gives way to the command line, but adds to a flag that may be repeated.
func (s *spec) loadFlag(e entry, flags *pflag.FlagSet, name string, given map[string]bool) error {
	flag := flags.Lookup(name)
	words, _ := e.words()
	if words == nil {
		return e.errorf("%s takes a text, a number, true or false, or a list of them", e.key)
	}
	for _, group := range flag.Annotations["cobra_annotation_mutually_exclusive"] {
		for _, rival := range strings.Fields(group) {
			if given[rival] {
				return nil
			}
			if flags.Changed(rival) {
				return e.errorf("give %s or %s, not both", rival, name)
			}
		}
	}
	s.likelyCauses = slices.Insert(s.likelyCauses, 0, cause{"--" + name, e})
	list, repeatable := flag.Value.(pflag.SliceValue)
	switch value := s.flagValue(name, strings.Join(words, ",")); {
	case repeatable:
		s.likelyCauses = append(s.likelyCauses, cause{name + " ", e})
		if name == "from" {
			for i, word := range words {
				if !strings.Contains(word, "://") {
					words[i] = s.flagValue("trace", word)
				}
			}
		}
		if name == "output" { // the flag's pattern for an output replaces the spec's
			words = slices.DeleteFunc(words, func(word string) bool { return picksSame(list.GetSlice(), word) })
		}
		_ = list.Replace(append(words, list.GetSlice()...)) // a list of strings takes any
	case given[name]:
		return nil
	default:
		if err := flag.Value.Set(value); err != nil {
			return e.errorf("%s cannot be %q: %s", e.key, value, wantedBy(flag, err))
		}
		flag.Changed = true
		s.likelyCauses = append(s.likelyCauses, cause{name + " " + value, e})
	}
	for _, word := range words {
		s.causes = append(s.causes, cause{strconv.Quote(word), e})
	}
	return nil
}

// picksSame reports whether one of the --output flags names the same output as another.
func picksSame(picks []string, other string) bool {
	name, _, _ := strings.Cut(other, "=")
	return slices.ContainsFunc(picks, func(pick string) bool { return strings.HasPrefix(pick, name+"=") })
}

// wantedBy rewords the errors of the flag library's own types, which name Go's functions.
func wantedBy(flag *pflag.Flag, err error) string {
	switch {
	case !errors.As(err, new(*strconv.NumError)):
		return err.Error()
	case flag.Value.Type() == "bool":
		return "give true or false"
	case flag.Value.Type() == "int64":
		return "give a whole number"
	}
	return "give a number"
}

// flagValue makes paths start from the spec's folder, and takes true and false for a mode.
func (s *spec) flagValue(name, value string) string {
	switch {
	case name == "trace" && value != "" && !filepath.IsAbs(value):
		return filepath.Join(filepath.Dir(s.path), value)
	case (name == "template" || name == "scratch" || name == "hosts") && value != "" && !filepath.IsAbs(value):
		return filepath.Join(s.folder(), value)
	case name == "auto-stop" && value == "true":
		return string(trace.AutoStopVerdict)
	case name == "auto-stop" && value == "false":
		return string(trace.AutoStopOff)
	}
	return value
}

func (s *spec) folder() string {
	folder, _ := filepath.Abs(filepath.Dir(s.path))
	return folder
}

// complete gives a simulator the spec's command if it has none. That runs in the spec's folder, while paths in flags start from here.
func (s *spec) complete(simulator *trace.Simulator) {
	here, _ := os.Getwd()
	if simulator.Dir = here; len(simulator.Command) == 0 {
		simulator.Command, simulator.Dir = s.command, s.folder()
	}
	if simulator.Dir != here {
		anchorPaths(simulator)
	}
}

// anchorPaths makes those of the flags absolute, for a simulator that runs in another folder.
func anchorPaths(simulator *trace.Simulator) {
	for _, path := range []*string{&simulator.Template, &simulator.Scratch} {
		if *path != "" {
			*path, _ = filepath.Abs(*path)
		}
	}
}

func (s *spec) loadVariables(all entry) error {
	const form = "give each variable a table of its own, as in [variables.gain], with a start = 1, or both bounds, under it"
	if !all.isTable() {
		return all.errorf(form)
	}
	for _, table := range all.members() {
		if err := checkName(table.key); err != nil {
			return table.errorf("%v", err)
		}
		if !table.isTable() {
			return table.errorf(form)
		}
		v, err := loadVariable(table)
		if err != nil {
			return err
		}
		s.variables = append(s.variables, v)
		for _, verb := range []string{" has the", " starts at", " is an integer", " is on a log", " has no start", " has choices"} {
			s.causes = append(s.causes, cause{" " + v.Name + verb, table})
		}
	}
	return nil
}

func loadVariable(table entry) (trace.Variable, error) {
	v := trace.Variable{Name: table.key, NoStart: true}
	members := table.members()
	if i := slices.IndexFunc(members, func(e entry) bool { return e.plainKey() == "choices" }); i >= 0 {
		words, isList := members[i].words()
		if !isList || len(words) == 0 {
			return v, members[i].errorf(`give the choices of %s as a list, as in choices = ["steel", "oak"]`, v.Name)
		}
		v.Choices = new(trace.Choices(words))
		members = slices.Delete(members, i, i+1)
	}
	for _, e := range members {
		if err := loadProperty(&v, e); err != nil {
			return v, err
		}
	}
	return v, nil
}

func loadProperty(v *trace.Variable, e entry) error {
	number, isNumber := e.number()
	truth, isTruth := e.value.(bool)
	ok, wanted := isNumber, "a number, without quotes"
	switch e.plainKey() {
	case "start":
		words, isList := e.words()
		ok = (isNumber || v.Choices != nil) && !isList && len(words) == 1 && setStart(v, words[0])
		if v.Choices != nil {
			wanted = "one of its choices"
		}
	case "lower":
		ok = ok && setLower(v, number)
	case "upper":
		ok = ok && setUpper(v, number)
	case "scale":
		ok, wanted = ok && setScale(v, number), "a number above 0"
	case "integer":
		v.Integer, ok, wanted = truth, isTruth, "true or false"
	case "log-scale":
		v.LogScale, ok, wanted = truth, isTruth, "true or false"
	default:
		return e.errorf("a variable has no %q, only start, lower, upper, scale, integer, log-scale and choices; a setting of the run goes above the first table", e.key)
	}
	if !ok {
		return e.errorf("%s of %s cannot be %#v; give %s", e.key, v.Name, e.value, wanted)
	}
	return nil
}

// locate adds the line to an error of a run that could not start, if it is about something that the spec says.
func (s *spec) locate(err error) error {
	if err == nil {
		return nil
	}
	for _, c := range slices.Concat(s.causes, s.likelyCauses) {
		if strings.Contains(" "+err.Error(), c.words) {
			return fmt.Errorf("%s: %w", c.entry.place(), err)
		}
	}
	return err
}

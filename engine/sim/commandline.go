package sim

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"dfotui/internal/text"
	"dfotui/trace"
)

// placeholder also matches ${name}, so that a shell's own variables can be left alone.
var (
	placeholder   = regexp.MustCompile(`\$?\{[^{}\s]+\}`)
	numberedName  = regexp.MustCompile(`^x\d+$`)
	templateMarks = regexp.MustCompile(`\.(tmpl|template|tpl)$`)
)

const maxTemplateBytes = 64 << 20

// commandLine turns a request into arguments, an input deck and standard input.
type commandLine struct {
	args      []string
	variables map[string]int // by name, and as x1, x2…
	space     trace.Space    // which of them have choices
	template  string
	deckName  string // empty if there is no template

	pointInArgs, deckInArgs bool
}

func newCommandLine(spec trace.Simulator, variables []string) (*commandLine, error) {
	c := &commandLine{args: slices.Clone(spec.Command), variables: map[string]int{}, space: make(trace.Space, len(variables))}
	for i := range variables {
		c.variables[fmt.Sprint("x", i+1)] = i
	}
	for i, name := range variables {
		c.variables[name] = i
	}
	if spec.Template != "" {
		if err := c.loadTemplate(spec, len(variables)); err != nil {
			return nil, err
		}
	}
	if spec.Scratch != "" {
		c.anchorFiles(spec.Dir)
	}
	used, err := c.namesIn(strings.Join(c.args, " "), len(variables))
	if err != nil {
		return nil, fmt.Errorf("the simulator's command: %w", err)
	}
	c.pointInArgs = slices.ContainsFunc(used, c.isPoint)
	c.deckInArgs = slices.Contains(used, "input")
	switch {
	case spec.Persistent && (len(used) > 0 || spec.Template != ""):
		return nil, errors.New("a --persistent simulator reads each point from standard input; leave out --template and the placeholders")
	case c.deckInArgs && spec.Template == "":
		return nil, errors.New("the simulator's command has {input}, but there is no input deck; name one with --template")
	}
	return c, nil
}

func (c *commandLine) loadTemplate(spec trace.Simulator, dim int) error {
	path := inDir(spec.Dir, spec.Template)
	if info, err := os.Stat(path); err == nil && info.Size() > maxTemplateBytes {
		return fmt.Errorf("%s: a template may hold 64 MiB; keep what does not vary in another file", spec.Template)
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return fmt.Errorf("reading the --template: %w", err)
	}
	c.template = string(content)
	c.deckName = templateMarks.ReplaceAllString(filepath.Base(path), "")
	if strings.Contains(c.template, "{\x00") || strings.Contains(c.template, "\x00{") {
		return fmt.Errorf("%s: the template is in UTF-16; save it as UTF-8", spec.Template)
	}
	used, err := c.namesIn(c.template, dim)
	if err != nil {
		return fmt.Errorf("%s: %w", spec.Template, err)
	}
	if !slices.ContainsFunc(used, c.isPoint) {
		return fmt.Errorf("%s: the template has no place for the point; write {x1}, {x2}… or the variables' names in braces", spec.Template)
	}
	// Whoever names the template as an argument means the deck that is made from it.
	for i, arg := range c.args[1:] {
		if filepath.Clean(inDir(spec.Dir, arg)) == filepath.Clean(path) || arg == c.deckName {
			c.args[i+1] = "{input}"
		}
	}
	return nil
}

// anchorFiles makes the arguments that name files absolute, for a call that runs in another folder.
// A bare word such as "run" is taken for a file only if it has an extension.
func (c *commandLine) anchorFiles(dir string) {
	for i, arg := range c.args {
		looksLikePath := strings.Contains(arg, "/") || i > 0 && filepath.Ext(arg) != "" && arg != "."
		if _, err := os.Stat(inDir(dir, arg)); err == nil && looksLikePath {
			c.args[i], _ = filepath.Abs(inDir(dir, arg))
		}
	}
}

func (c *commandLine) isPoint(name string) bool {
	_, isVariable := c.variables[name]
	return isVariable || name == "x"
}

// namesIn lists the placeholders of a text. Other words in braces are the text's own.
func (c *commandLine) namesIn(s string, dim int) ([]string, error) {
	var names []string
	for _, match := range placeholder.FindAllString(s, -1) {
		switch name := strings.Trim(match, "{}"); {
		case c.isPoint(name), name == "seed", name == "input":
			names = append(names, name)
		case numberedName.MatchString(name):
			return nil, fmt.Errorf("%s is not one of the %s, which are {x1} to {x%d}; check --x0", match, text.Plural(dim, "variable"), dim)
		}
	}
	return names, nil
}

func (c *commandLine) words(x []float64) []string {
	words := make([]string, len(x))
	for i, value := range x {
		var v trace.Variable
		if i < len(c.space) {
			v = c.space[i]
		}
		words[i] = v.Text(value)
	}
	return words
}

// line is the whole point, with spaces between the variables.
func (c *commandLine) line(x []float64) string { return strings.Join(c.words(x), " ") }

// UseChoices has the simulator get a word for each variable with choices. A request's X then holds the index of
// that word. The variables are those that New was given. Call it before the first NewWorker.
func (s *Simulator) UseChoices(variables trace.Space) error {
	c := s.command
	inOneLine := s.spec.Persistent || s.PointOnInput || strings.Contains(c.template, "{x}") ||
		slices.ContainsFunc(c.args, func(arg string) bool { return arg != "{x}" && strings.Contains(arg, "{x}") })
	c.space = variables
	for _, v := range variables {
		for _, word := range v.Choices.List() {
			if inOneLine && strings.ContainsFunc(word, unicode.IsSpace) {
				return fmt.Errorf("%s has the choice %q, but the simulator gets the point as one line of words; write it without a space", v.Name, word)
			}
		}
	}
	return nil
}

func (c *commandLine) fill(s string, request Request, deckPath string) string {
	return placeholder.ReplaceAllStringFunc(s, func(match string) string {
		name := strings.Trim(match, "{}")
		if i, found := c.variables[name]; found {
			return c.space[i].Text(request.X[i])
		}
		switch name {
		case "x":
			return c.line(request.X)
		case "seed":
			return strconv.Itoa(request.Seed)
		case "input":
			return deckPath
		}
		return match
	})
}

// prepare writes the input deck, if any, into deckDir, and returns what the process is given.
func (c *commandLine) prepare(request Request, deckDir string) (args, env []string, stdin string, err error) {
	env = []string{fmt.Sprint("DFOTUI_SEED=", request.Seed), fmt.Sprint("DFOTUI_CALL=", request.Number)}
	var deckPath string
	switch {
	case c.deckName != "":
		deckPath = filepath.Join(deckDir, c.deckName)
		deck := c.fill(c.template, request, deckPath)
		if err := os.WriteFile(deckPath, []byte(deck), 0o644); err != nil {
			return nil, nil, "", err
		}
		env = append(env, "DFOTUI_INPUT="+deckPath)
		if !c.deckInArgs {
			stdin = deck
		}
	case !c.pointInArgs:
		stdin = c.line(request.X) + "\n"
	}
	for _, arg := range c.args {
		if arg == "{x}" {
			args = append(args, c.words(request.X)...)
		} else {
			args = append(args, c.fill(arg, request, deckPath))
		}
	}
	return args, env, stdin, nil
}

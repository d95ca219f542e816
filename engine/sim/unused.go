package sim

import (
	"fmt"
	"slices"
	"strings"
)

// checkUse finds the variables that would never reach the simulator. Beside a word in braces that looks
// like one of them, that is a mistake. Otherwise it may be meant, and is only worth a warning.
func (c *commandLine) checkUse(variables []string) (warning string, err error) {
	used, words := make([]bool, len(variables)), map[string]string{}
	for _, match := range placeholder.FindAllString(strings.Join(c.args, " ")+" "+c.template, -1) {
		name := strings.Trim(match, "{}")
		if i, found := c.variables[name]; found {
			used[i] = true
		} else if name == "x" {
			return "", nil
		} else {
			words[letters(name)] = match
		}
	}
	var unused []string
	for i, name := range variables {
		if word, found := words[letters(name)]; found && !used[i] {
			return "", fmt.Errorf("%s is not a variable, and %s is nowhere in the simulator's command or template; write {%s}", word, name, name)
		} else if !used[i] {
			unused = append(unused, name)
		}
	}
	if len(unused) == 0 || len(unused) == len(variables) { // then the point goes to standard input
		return "", nil
	}
	if len(unused) > 3 {
		unused = append(unused[:3], "…")
	}
	return fmt.Sprintf("the simulator is never given %s; write {%s} in its command or template", strings.Join(unused, ", "), unused[0]), nil
}

// letters is the same for words that differ only in case, in order, or by _ for -.
func letters(word string) string {
	return string(slices.Sorted(slices.Values([]rune(strings.ToLower(strings.ReplaceAll(word, "-", "_"))))))
}

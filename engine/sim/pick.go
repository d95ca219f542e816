package sim

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"dfotui/trace"
)

// A pick finds one output in other text.
type pick struct {
	name    string
	pattern *regexp.Regexp
	lines   int // that it spans: one more than it has \n
}

const pickExample = `an example is --output 'stress=max stress: (\S+)'`

var pickName = regexp.MustCompile(`^[\pL_][\pL\pN_.-]*$`)

// parsePicks reads each NAME=REGEX.
func parsePicks(written []string) (picks []pick, err error) {
	if len(written) > trace.MaxOutputs {
		return nil, fmt.Errorf("--output is given %d times, and a run keeps %d outputs at most", len(written), trace.MaxOutputs)
	}
	for _, item := range written {
		name, expression, _ := strings.Cut(item, "=")
		p := pick{name: strings.TrimSpace(name), lines: 1 + strings.Count(expression, `\n`) + strings.Count(expression, "\n")}
		if !pickName.MatchString(p.name) || len(p.name) > maxNameBytes || expression == "" {
			return nil, fmt.Errorf("--output %q is not NAME=REGEX; %s", item, pickExample)
		}
		if p.pattern, err = regexp.Compile("(?m)" + expression); err != nil {
			return nil, fmt.Errorf("--output %q: %w; %s", item, err, pickExample)
		}
		if slices.ContainsFunc(picks, func(other pick) bool { return other.name == p.name }) {
			return nil, fmt.Errorf("--output %q: another is named %s too; keep one", item, p.name)
		}
		picks = append(picks, p)
	}
	return picks, nil
}

// find looks in the latest lines, and gives the first group of the last match, or all of it if there is no group.
func (p pick) find(latest []string) (value string, found bool) {
	matches := p.pattern.FindAllStringSubmatch(strings.Join(latest[max(0, len(latest)-p.lines):], "\n"), -1)
	if matches == nil {
		return "", false
	}
	return matches[len(matches)-1][min(1, p.pattern.NumSubexp())], true
}

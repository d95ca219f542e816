package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"dfotui/internal/clitest"
	"dfotui/internal/refdata"
)

func docPages(t *testing.T) map[string]string {
	root := refdata.Root(t)
	paths, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	appendices, _ := filepath.Glob(filepath.Join(root, "docs", "*", "*.md"))
	pages := map[string]string{}
	for _, path := range append(append(paths, appendices...), filepath.Join(root, "README.md")) {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[path] = string(content)
	}
	return pages
}

func TestTheTaskPagesStayShort(t *testing.T) {
	const mostWords = 9500
	words := 0
	for path, page := range docPages(t) {
		if filepath.Base(filepath.Dir(path)) == "docs" {
			words += len(strings.Fields(page))
		}
	}
	if words == 0 || words > mostWords {
		t.Errorf("the pages in docs have %d words, and the limit is %d; move detail to an appendix", words, mostWords)
	}
}

// envWithBinary puts dfotui first on the PATH, and then the given folders.
func (w workspace) envWithBinary(folders ...string) []string {
	path := slices.Concat([]string{filepath.Dir(clitest.Binary())}, folders, []string{os.Getenv("PATH")})
	return append(clitest.Command(w.dir).Env, "PATH="+strings.Join(path, ":"))
}

func TestLinksInTheDocsLeadSomewhere(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	pages, root := docPages(t), refdata.Root(t)
	for path, page := range pages {
		for _, match := range link.FindAllStringSubmatch(page, -1) {
			target := path
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(path), match[1])
			}
			if !exists(target) || match[2] != "" && !slices.Contains(anchors(pages[target]), match[2]) {
				t.Errorf("%s links to %s", path, match[0][1:])
			}
		}
		if name, _ := filepath.Rel(root, path); name != "README.md" && !strings.Contains(pages[filepath.Join(root, "README.md")], "("+name+")") {
			t.Errorf("the README does not list %s", name)
		}
	}
}

// anchors are what GitHub makes of a page's headings.
func anchors(page string) (all []string) {
	punctuation := regexp.MustCompile(`[^\pL\pN _-]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(page, -1) {
		all = append(all, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return all
}

func ownCommands(parent *cobra.Command) (all []*cobra.Command) {
	for _, command := range parent.Commands() {
		all = append(append(all, command), ownCommands(command)...)
	}
	return all
}

func TestEveryCommandHasAnExampleThatParses(t *testing.T) {
	for _, command := range ownCommands(newRootCommand()) {
		if !strings.Contains(command.Example, command.CommandPath()) {
			t.Errorf("%s has no example", command.CommandPath())
		}
		for line := range strings.Lines(command.Example) {
			_, typed, _ := strings.Cut(line, "dfotui ")
			if found, args, err := newRootCommand().Find(strings.Fields(strings.ReplaceAll(typed, "'", ""))); err != nil || found.ParseFlags(args) != nil {
				t.Errorf("the example %q does not parse", line)
			}
		}
	}
}

// Package docs_test holds the manual to the product: its runs, its Go code and its links.
// python/tests/test_manual.py runs its Python.
package docs_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/cli"
	"github.com/spida-solver/spida/internal/testkit/clitest"
)

func TestMain(m *testing.M) { clitest.Main(m, cli.Main) }

// A page is a Markdown file. Its path is absolute, since tests change the working folder.
type page struct{ path, text string }

func (p page) name() string { return filepath.Base(p.path) }

func readPage(t *testing.T, path string) page {
	t.Helper()
	path, err := filepath.Abs(path)
	if err != nil {
		t.Fatal(err)
	}
	return page{path, strings.ReplaceAll(string(clitest.Read(t, path)), "\r\n", "\n")}
}

func readPages(t *testing.T) (pages []page) {
	t.Helper()
	for _, path := range slices.Concat(glob(t, "../*.md"), glob(t, "*.md")) {
		pages = append(pages, readPage(t, path))
	}
	return pages
}

func glob(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	if len(paths) == 0 {
		t.Fatalf("nothing matches %s: %v", pattern, err)
	}
	return paths
}

var fenced = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")

// blocks returns the content of the page's fenced blocks in a language.
func (p page) blocks(language string) (blocks []string) {
	for _, match := range fenced.FindAllStringSubmatch(p.text, -1) {
		if match[1] == language {
			blocks = append(blocks, match[2])
		}
	}
	return blocks
}

func (p page) prose() string { return fenced.ReplaceAllString(p.text, "") }

// Each block of Go is a part of an Example, or of a program that a page runs. So it compiles, and its output is checked.
func TestGoIsQuotedFromExamples(t *testing.T) {
	squeeze := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	sources := glob(t, "../examples/*/*.go")
	for _, pattern := range []string{"../example_test.go", "../*/example_test.go", "../*/*/example_test.go"} {
		sources = append(sources, glob(t, pattern)...)
	}
	for i, path := range sources {
		sources[i] = squeeze(string(clitest.Read(t, path)))
	}
	for _, p := range readPages(t) {
		for _, block := range p.blocks("go") {
			if !slices.ContainsFunc(sources, func(source string) bool { return strings.Contains(source, squeeze(block)) }) {
				t.Errorf("%s has Go that is in no example_test.go, nor in examples/:\n%s", p.name(), block)
			}
		}
	}
}

var (
	link        = regexp.MustCompile(`\]\(([^)#:\s]*)(?:#([^)\s]+))?\)`)
	inlineCode  = regexp.MustCompile("`[^`\n]*`")
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

// anchors returns the names that GitHub gives the page's headings.
func (p page) anchors() (anchors []string) {
	for _, match := range heading.FindAllStringSubmatch(p.prose(), -1) {
		anchors = append(anchors, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return anchors
}

func TestLinksResolve(t *testing.T) {
	linked := map[string]bool{}
	for _, p := range readPages(t) {
		for _, match := range link.FindAllStringSubmatch(inlineCode.ReplaceAllString(p.prose(), ""), -1) {
			target, anchor := p.path, match[2]
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(p.path), match[1])
				linked[target] = true
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which is missing", p.name(), match[1])
			} else if anchor != "" && !slices.Contains(readPage(t, target).anchors(), anchor) {
				t.Errorf("%s links to %s#%s, which is no heading", p.name(), match[1], anchor)
			}
		}
	}
	for _, path := range slices.Concat(glob(t, "*.md"), glob(t, "img/*.png"), glob(t, "img/*.svg")) {
		if whole, _ := filepath.Abs(path); !linked[whole] {
			t.Errorf("no page links to %s", path)
		}
	}
}

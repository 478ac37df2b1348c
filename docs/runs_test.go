package docs_test

import (
	"flag"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/testkit/clitest"
	"github.com/spida-solver/spida/internal/testkit/testenv"
)

var update = flag.Bool("update", false, "rewrite the outputs that the manual shows")

// elision is a line of shown output that stands for any number of lines.
const elision = "…"

// Each console block is a transcript: commands after "$ ", and what they print. A page's commands run in
// order, in a folder that has the examples and the outputs of spida demo.
func TestRunsPrintWhatIsShown(t *testing.T) {
	pages, start := readPages(t), t.TempDir()
	root := filepath.Dir(pages[0].path)
	copyFolder(t, filepath.Join(start, "examples"), filepath.Join(root, "examples"))
	t.Chdir(start)
	if demo := clitest.Start(t, nil, "demo"); demo.ExitCode() != 0 {
		t.Fatal(&demo.Stderr)
	}
	for _, p := range pages {
		if strings.Contains(p.prose(), "    $ ") {
			t.Errorf("%s shows a run outside a console block, where it is not tested", p.name())
		}
		if len(p.blocks("console")) == 0 {
			continue
		}
		t.Run(p.name(), func(t *testing.T) {
			t.Chdir(t.TempDir())
			copyFolder(t, ".", start)
			text := p.text
			for _, block := range p.blocks("console") {
				text = strings.Replace(text, block, replay(t, root, block), 1)
			}
			if *update && text != p.text && !t.Failed() {
				if err := os.WriteFile(p.path, []byte(text), 0o666); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

// A command in an sh block names files that only the reader has, so it is parsed and not run.
func TestCommandsParse(t *testing.T) {
	command := regexp.MustCompile(`(?m)(?:^|[ /])spida ([a-z][^#\n]*)`)
	for _, p := range readPages(t) {
		for _, block := range p.blocks("sh") {
			for _, match := range command.FindAllStringSubmatch(block, -1) {
				words := strings.Fields(match[1])
				run := clitest.Start(t, nil, append(words, "--help")...)
				if run.ExitCode() != 0 || !strings.Contains(run.Stdout.String(), "spida "+words[0]) {
					t.Errorf("%s: spida %s: %s", p.name(), match[1], &run.Stderr)
				}
			}
		}
	}
}

func copyFolder(t *testing.T, to, from string) {
	t.Helper()
	if err := os.CopyFS(to, os.DirFS(from)); err != nil {
		t.Fatal(err)
	}
}

func lines(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' })
}

// replay checks a transcript, and returns it with today's output.
func replay(t *testing.T, root, transcript string) (fresh string) {
	for _, step := range strings.Split("\n"+transcript, "\n$ ")[1:] {
		command, rest, _ := strings.Cut(step, "\n")
		shown, printed := lines(rest), lines(execute(t, root, command))
		printed = slices.DeleteFunc(printed, untold.MatchString)
		if !*update && !agree(shown, printed) {
			t.Errorf("$ %s\nis shown with\n%s\nbut prints\n%s\nIf that is right, run: go test ./docs -update",
				command, strings.Join(shown, "\n"), strings.Join(printed, "\n"))
		}
		fresh += strings.Join(append([]string{"$ " + command}, refresh(shown, printed)...), "\n") + "\n"
	}
	return fresh
}

// execute runs the few commands that the manual uses, with no shell.
func execute(t *testing.T, root, command string) string {
	command, _, _ = strings.Cut(command, " # ")
	words := strings.Fields(command)
	switch {
	case words[0] == "spida":
		run := clitest.Start(t, nil, words[1:]...)
		code := run.ExitCode()
		if code == 1 || code == 2 {
			t.Fatalf("%s ends with %d: %s", command, code, &run.Stderr)
		}
		return run.Stdout.String() + run.Stderr.String()
	case words[0] == "cat" && len(words) == 2:
		return string(clitest.Read(t, words[1]))
	case strings.HasPrefix(command, "head -3 ") && len(words) == 3:
		return strings.Join(lines(string(clitest.Read(t, words[2])))[:3], "\n")
	case strings.HasPrefix(command, "go run "):
		run := exec.CommandContext(t.Context(), testenv.Program(t, "go"), words[1:]...)
		run.Dir, run.Stderr = root, os.Stderr
		printed, err := run.Output()
		if err != nil {
			t.Fatalf("%s: %v", command, err)
		}
		return string(printed)
	}
	t.Fatalf("the test cannot run %q", command)
	return ""
}

var (
	number = regexp.MustCompile(`-?\d+(\.\d+)?(e[-+]?\d+)?`)
	// untold lines are never shown: the time, and the progress that a slow machine reports.
	untold = regexp.MustCompile(`^(seconds  | iteration +seconds | +\d+ +\d+\.\d( +\S+){3}$)`)
	// unsteady lines depend on the vector path and on the solver's tuning, and the status vouches for them.
	unsteady  = regexp.MustCompile(`^(gap|largest gap|primal residual|dual residual|max violation|iterations)  `)
	tolerance = regexp.MustCompile(`(?m)^tolerance +(\S+)$`)
)

// form is a line without its numbers and its spacing.
func form(line string) string {
	return strings.Join(strings.Fields(number.ReplaceAllString(line, "#")), " ")
}

// agree compares numbers to three digits, or to twice the run's tolerance if that is looser.
func agree(shown, printed []string) bool {
	precision := 1e-3
	if match := tolerance.FindStringSubmatch(strings.Join(printed, "\n")); match != nil {
		precision = max(precision, 2*parse(match[1]))
	}
	steady := func(all []string) []string { return slices.DeleteFunc(slices.Clone(all), unsteady.MatchString) }
	return matches(steady(shown), steady(printed), func(a, b string) bool {
		return form(a) == form(b) && slices.EqualFunc(number.FindAllString(a, -1), number.FindAllString(b, -1), func(x, y string) bool {
			return math.Abs(parse(x)-parse(y)) <= precision*math.Abs(parse(y))+1e-5
		})
	})
}

func parse(text string) float64 {
	value, _ := strconv.ParseFloat(text, 64) // It has matched a pattern for numbers.
	return value
}

func matches(shown, printed []string, same func(a, b string) bool) bool {
	switch {
	case len(shown) == 0:
		return len(printed) == 0
	case shown[0] == elision:
		return matches(shown[1:], printed, same) || len(printed) > 0 && matches(shown, printed[1:], same)
	}
	return len(printed) > 0 && same(shown[0], printed[0]) && matches(shown[1:], printed[1:], same)
}

// refresh returns all that was printed, or where the page has elisions, the lines like those that it shows.
func refresh(shown, printed []string) (fresh []string) {
	if !slices.Contains(shown, elision) {
		return printed
	}
	label := func(line string) string {
		before, _, _ := strings.Cut(strings.TrimSpace(line), "  ")
		return form(before)
	}
	rest := printed
	for _, line := range shown {
		at := slices.IndexFunc(rest, func(other string) bool { return label(other) == label(line) })
		switch {
		case line == elision:
			fresh = append(fresh, line)
		case at >= 0:
			fresh, rest = append(fresh, rest[at]), rest[at+1:]
		case !unsteady.MatchString(line):
			return printed
		}
	}
	return fresh
}

func TestComparisonForgivesOnlyNoise(t *testing.T) {
	printed := []string{"status  optimal", "objective  36.0000001", "gap  2e-09", "rank  3", "iterations  12"}
	for shown, want := range map[string]bool{
		"status optimal\nobjective 36\nprimal residual  1e-14\nrank 3\niterations  40": true,
		"…\nobjective  35.9999\n…":            true,
		"…\nobjective  36.1\n…":               false,
		"…\nobjective  -36\n…":                false,
		"status  infeasible\n…":               false,
		"status  optimal\nobjective  36":      false,
		"…\nrank  3\nobjective  36\n…":        false,
		"status  optimal\n…\nnonzeros  30\n…": false,
	} {
		if agree(lines(shown), printed) != want {
			t.Errorf("agree(%q) is %v", shown, !want)
		}
	}
}

package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/simd"
)

func TestEveryCommandHasAnExample(t *testing.T) {
	var check func(cmd *cobra.Command)
	check = func(cmd *cobra.Command) {
		r := execute(t, append(strings.Fields(cmd.CommandPath())[1:], "--help")...)
		if _, examples, _ := strings.Cut(r.stdout, "Examples:"); r.exitCode != 0 || !strings.Contains(examples, "  "+cmd.CommandPath()+" ") && !strings.Contains(examples, "  "+cmd.CommandPath()+"\n") {
			t.Errorf("%s --help has no example:\n%s", cmd.CommandPath(), r.stdout)
		}
		for _, sub := range cmd.Commands() {
			check(sub)
		}
	}
	check(new(app).newRoot())
}

func TestVersionAndCompletion(t *testing.T) {
	for want, args := range map[string][]string{
		"vector path  " + simd.Path(): {"version"},
		"complete -o default":         {"completion", "bash"},
		"spida-ii":                    {"__complete", "bp", "--method", ""},
	} {
		if r := execute(t, args...); r.exitCode != 0 || !strings.Contains(r.stdout, want) {
			t.Errorf("%v lacks %q:\n%s%s", args, want, r.stdout, r.stderr)
		}
	}
}

func TestBadUsage(t *testing.T) {
	for want, args := range map[string][]string{
		"lasso":              {"laso"},
		"missing":            {"bp"},
		"unexpected":         {"bp", "A", "b", "c"},
		"a number above 0":   {"bp", "A", "b", "--tol", "NaN"},
		"a whole number":     {"bp", "A", "b", "--max-iter", "-1"},
		"such as 30s":        {"bp", "A", "b", "--time-limit", "soon"},
		"choose one of":      {"bp", "A", "b", "--method", "admm"},
		"the limit is":       {"bp", "A", "b", "--threads", "1e6"},
		"needs --checkpoint": {"bp", "A", "b", "--checkpoint-every", "5"},
	} {
		execute(t, args...).wantFailure(t, exitBadUsage, want, "--help")
	}
}

func TestOutputsAreCheckedBeforeTheSolve(t *testing.T) {
	a, b := tempFile(t, "A.csv", "not a matrix\n"), tempFile(t, "b.csv", "1\n")
	out, link := filepath.Join(t.TempDir(), "x.csv"), filepath.Join(t.TempDir(), "link.csv")
	if err := os.Symlink(b, link); err != nil {
		t.Fatal(err)
	}
	for _, flag := range []string{"-o", "--report", "--checkpoint"} {
		execute(t, "bp", a, b, flag, filepath.Join(out, "x.csv")).wantFailure(t, exitBadInput, "does not exist")
		execute(t, "bp", a, b, flag, link).wantFailure(t, exitBadInput, "never overwrites")
	}
	execute(t, "bp", a, b, "-o", out, "--checkpoint", out).wantFailure(t, exitBadInput, "two outputs")
	execute(t, "bp", a, b, "-o", out, "--resume", out).wantFailure(t, exitBadInput, "never overwrites")
}

func TestProgress(t *testing.T) {
	for want, terminal := range map[string]bool{"50%": true, "1.0e-03": false} {
		var out strings.Builder
		p := newProgress(&out, "bp")
		p.terminal = terminal
		p.update(spida.Record{Error: 1, Tol: 1e-6})
		p.shown = p.shown.Add(-time.Minute)
		p.update(spida.Record{Error: 1e-3, Tol: 1.1e-6})
		if !strings.Contains(out.String(), want) {
			t.Errorf("the progress lacks %q: %q", want, &out)
		}
	}
}

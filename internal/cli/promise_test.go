package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/spida-solver/spida/internal/testkit/promise"
)

// releaseJobs has a run of each solving command on the inputs in testdata/release.
var releaseJobs = []string{
	"bp A.csv b.csv", "lasso A.csv b.csv --lambda 0.05", "deblur image.png --psf box:3", "denoise image.png",
	"inpaint image.png --mask mask.png", "rpca H.csv", "lp model.mps", "game A.csv", "solve problem.yaml",
}

func TestFlagsAreKept(t *testing.T) {
	var offered []string
	var list func(cmd *cobra.Command)
	list = func(cmd *cobra.Command) {
		path := cmd.CommandPath()
		offered = append(offered, path)
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			offered = append(offered, fmt.Sprintf("%s --%s %s, default %q", path, f.Name, f.Value.Type(), f.DefValue))
			if f.Shorthand != "" {
				offered = append(offered, fmt.Sprintf("%s --%s is -%s", path, f.Name, f.Shorthand))
			}
			if f.Annotations[cobra.BashCompOneRequiredFlag] == nil {
				offered = append(offered, fmt.Sprintf("%s --%s is optional", path, f.Name))
			}
			if complete, ok := cmd.GetFlagCompletionFunc(f.Name); ok {
				choices, _ := complete(cmd, nil, "")
				for _, choice := range choices {
					offered = append(offered, fmt.Sprintf("%s --%s takes %s", path, f.Name, choice))
				}
			}
		})
		for _, sub := range cmd.Commands() {
			list(sub)
		}
	}
	list(new(app).newRoot())
	promise.Hold(t, "../../api/flags.txt", offered)
}

func TestExitCodesAndFieldsAreKept(t *testing.T) {
	t.Chdir("testdata/release")
	file := filepath.Join(t.TempDir(), "out.json")
	var offered []string
	try := func(ctx context.Context, label, line string) {
		r := executeOn(ctx, nil, append(strings.Fields(line), "--json")...)
		var summary struct{ Status string }
		_ = json.Unmarshal([]byte(r.stdout), &summary) // A failure prints none.
		offered = append(offered, strings.TrimSpace(fmt.Sprintf("%s: exit %d %s", label, r.exitCode, summary.Status)))
		offered = append(offered, fieldsOf(label+": field", []byte(r.stdout), r.exitCode == exitOK)...)
		if name, _, _ := strings.Cut(line, " "); name == "lp" || name == "conic" || name == "game" {
			executeOn(ctx, nil, append(strings.Fields(line), "-o", file)...)
			written, _ := os.ReadFile(file)
			offered = append(offered, fieldsOf(label+": -o field", written, r.exitCode == exitOK)...)
			_ = os.Remove(file)
		}
	}
	for _, line := range append([]string{
		"rpca frames", "game named.csv", "lp infeasible.mps", "lp unbounded.mps", "bp H.csv tall.csv", "lp absent.mps", "lp model.mps --no-such-flag",
		"rpca H.csv --max-iter 1", "rpca H.csv --time-limit 1ns", "rpca H.csv --method pdhg --stop small-step --tol 0.01",
		"conic model.mps", "conic infeasible.mps", "conic unbounded.mps", "regress A.csv b.csv --cv 3", "regress A.csv b.csv --alpha 0.1",
		"denoise image.png --noise-model poisson",
	}, releaseJobs...) {
		try(t.Context(), line, line)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	try(cancelled, "rpca H.csv, interrupted", "rpca H.csv")
	promise.Hold(t, "../../../../api/results.txt", offered)
}

// fieldsOf lists the fields of a JSON object, and if typed the types of those that are not null.
func fieldsOf(label string, text []byte, typed bool) (lines []string) {
	var object map[string]any
	_ = json.Unmarshal(text, &object) // What is not an object has no fields.
	for key, value := range object {
		if lines = append(lines, label+" "+key); typed && value != nil {
			lines = append(lines, fmt.Sprintf("%s %s is %s", label, key, strings.ReplaceAll(fmt.Sprintf("%T", value), "interface {}", "any")))
		}
	}
	return lines
}

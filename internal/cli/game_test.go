package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/format/array"
)

const penaltyKicks = ";dives left;dives right\nkicks left;0,5;0,9\nkicks right;0,9;0,8\nmisses;0;0\n"

func TestGameWritesStrategies(t *testing.T) {
	payoff, output := tempFile(t, "kicks.csv", penaltyKicks), filepath.Join(t.TempDir(), "s.json")
	for _, kernel := range []string{"euclidean", "entropy"} {
		summary := solveJSON(t, exitOK, "game", payoff, "--kernel", kernel, "-o", output)
		var got struct {
			Value       float64
			Row, Column []float64
			RowNames    []string `json:"row_names"`
		}
		data, _ := os.ReadFile(output)
		if err := json.Unmarshal(data, &got); err != nil {
			t.Fatal(err)
		}
		numbers := slices.Concat(got.Row, got.Column, []float64{got.Value, summary["value"].(float64)})
		if !floats.EqualApprox(numbers, []float64{0.2, 0.8, 0, 0.2, 0.8, 0.82, 0.82}, 1e-9) || got.RowNames[2] != "misses" {
			t.Errorf("%s: wrote %s", kernel, data)
		}
	}
	matFile := filepath.Join(t.TempDir(), "s.mat")
	if r := execute(t, "game", payoff, "-o", matFile); !strings.Contains(r.stdout, "kicks left: 0.2, kicks right: 0.8\n") {
		t.Errorf("printed %s%s", r.stdout, r.stderr)
	}
	if a, err := array.Read(matFile+":column", array.Options{}); err != nil || !floats.EqualApprox(a.Data, []float64{0.2, 0.8}, 1e-9) {
		t.Errorf("wrote %v, %v", a, err)
	}
}

func TestGameRefusals(t *testing.T) {
	payoff := tempFile(t, "kicks.csv", penaltyKicks)
	execute(t, "game", payoff, "-o", payoff+".csv").wantFailure(t, exitBadInput, "use .json")
	execute(t, "game", payoff, "--kernel", "huber").wantFailure(t, exitBadUsage, "euclidean, entropy")
	execute(t, "game", tempFile(t, "z.csv", "1+2i,3")).wantFailure(t, exitBadInput, "z.csv", "must be real")
}

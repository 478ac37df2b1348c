package constrained_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/constrained"
)

func TestIgnoredSettingsAreWarnedOf(t *testing.T) {
	_, p := threeBlocks([]float64{1, -2, 3})
	p.Blocks[0].Beta, p.Blocks[0].Linearized = 10, true
	for method, want := range map[spida.Method][]string{
		"": {"Beta"}, constrained.ALM: {"Beta", "Linearized"}, constrained.PJSM: {"Linearized"}, constrained.PLJSM: nil,
	} {
		got := solve(t, p, spida.Settings{Method: method}, spida.Optimal).Warnings
		if !slices.EqualFunc(got, want, strings.Contains) {
			t.Errorf("%q warns %q, want %q", method, got, want)
		}
	}
}

// stepWarnings leaves out those that come of trying every method on the same blocks.
func stepWarnings(r *constrained.Result) []string {
	return slices.DeleteFunc(slices.Clone(r.Warnings), func(w string) bool { return strings.Contains(w, "is ignored") })
}

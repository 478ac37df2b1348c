package everyday

import (
	"slices"
	"testing"
)

func TestEachProblemHasAFileAndAnAnswer(t *testing.T) {
	all := All()
	if files, err := stored.ReadDir("problems"); err != nil || len(files) != len(all) {
		t.Errorf("%d problems have %d files: %v", len(all), len(files), err)
	}
	for _, p := range all {
		if !slices.Contains([]string{"optimal", "infeasible", "unbounded"}, p.Status) || (p.Status == "optimal") != (p.Optimum != 0) {
			t.Errorf("%+v", p)
		}
		if m, err := p.Model(true); err != nil || m.Warnings != nil {
			t.Errorf("%s: %v, %v", p.Name, err, m)
		}
	}
}

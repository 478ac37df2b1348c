package certify_test

import (
	"math"
	"testing"

	"github.com/spida-solver/spida/internal/certify"
)

func TestStallStopsOnlyWhereRoundingIsTheCause(t *testing.T) {
	const floor, patience, never = 1e-12, 300, 2000
	for name, c := range map[string]struct {
		rate, least, tol float64
		stop             int
	}{
		"on the floor":         {0.1, floor, 1e-15, 12},
		"slow and hopeless":    {0.999, floor, 1e-15, patience},
		"stuck near the floor": {0.1, 50 * floor, 1e-11, 122},
		"stuck far above it":   {0.1, 1e-6, 1e-11, never},
		"slow but sure":        {0.98, floor, 1e-11, never},
	} {
		var stall certify.Stall
		step := 1
		for step < never && !stall.AtLimit(max(math.Pow(c.rate, float64(step)), c.least), floor, c.tol, step, patience) {
			step++
		}
		if step != c.stop {
			t.Errorf("%s: stops at step %d, want %d", name, step, c.stop)
		}
	}
}

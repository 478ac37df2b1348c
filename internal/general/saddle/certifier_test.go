package saddle

import (
	"math"
	"testing"

	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

func TestABaselineBuysNoSlack(t *testing.T) {
	apart := NewCertifier(Problem{F: prox.Zero(), A: linop.Dense(1, 2, []float64{-1, 1}), G: prox.Conjugate(prox.Box(60, math.Inf(1)))})
	for _, origin := range []float64{0, 1.7e9} {
		for distance, certified := range map[float64]bool{39: false, 60: true} {
			if r := apart.Measure(Point{X: []float64{origin, origin + distance}, Y: []float64{0}}); (r.Error <= 1e-6) != certified {
				t.Errorf("%g apart at %g: %+v", distance, origin, r.Certificate)
			}
		}
	}
}

// The least of (x − 1)²/2 + (x − 3)²/2 is 1. Multipliers that are right to 12 digits leave a true gap of 1e8.
func TestALooseBoundDoesNotSpoilTheGap(t *testing.T) {
	c := NewCertifier(Problem{F: prox.Box(-1e20, 1e20), A: linop.Dense(2, 1, []float64{1, 1}), G: prox.Tilt(prox.SquaredL2(1), []float64{1, 3})})
	if r := c.Measure(Point{X: []float64{2}, Y: []float64{1, -1 + 1e-12}}); r.Error > 1e-9 || math.Abs(r.Bound-1) > 1e-9 {
		t.Errorf("%+v", r.Certificate)
	}
}

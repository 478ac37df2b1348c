package prox_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/prox"
)

// handmade is Σ|xᵢ|, with its parts open to mistakes.
type handmade struct {
	prox      func(dst, v []float64, step float64)
	conjugate func(y []float64) float64
}

func (handmade) Value(x []float64) float64             { return floats.Norm(x, 1) }
func (h handmade) Prox(dst, v []float64, step float64) { h.prox(dst, v, step) }
func (h handmade) ConjugateValue(y []float64) float64  { return h.conjugate(y) }

type wrongGradient struct{ prox.SmoothFunction }

func (wrongGradient) Gradient(dst, x []float64) { copy(dst, x) }

func TestVerifyNamesTheMistake(t *testing.T) {
	shrink, box := prox.L1(1).Prox, prox.Box(-1, 1).Value
	for _, c := range []struct {
		want string
		f    prox.Function
	}{
		{"does not minimise", handmade{prox.L1(1.01).Prox, box}},
		{"does not minimise", handmade{prox.L1(0.99).Prox, box}},
		{"does not minimise", handmade{func(dst, v []float64, _ float64) { shrink(dst, v, 1) }, box}},
		{"leaves NaN in dst[0]", handmade{func(dst, v []float64, step float64) { shrink(dst[1:], v[1:], step) }, box}},
		{"changes its argument", handmade{func(dst, v []float64, step float64) { shrink(v, v, step); copy(dst, v) }, box}},
		{"when dst is v itself", handmade{func(dst, v []float64, step float64) { clear(dst); shrink(dst, v, step) }, box}},
		{"panics", handmade{func(dst, _ []float64, _ float64) { dst[len(dst)] = 0 }, box}},
		{"must be at least", handmade{shrink, func([]float64) float64 { return 0 }}},
		{"Value and Prox imply", handmade{shrink, func(y []float64) float64 { return box(y) + 1 }}},
		{"Gradient", wrongGradient{prox.SquaredL2(2)}},
	} {
		if err := prox.Verify(c.f, 6); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	if err := prox.Verify(handmade{shrink, func([]float64) float64 { return math.NaN() }}, 6); err != nil {
		t.Error(err)
	}
}

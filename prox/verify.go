package prox

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/probe"
)

// verifyTolerance is the relative mismatch that Verify allows. It leaves room for an iterative proximal map.
const verifyTolerance = 1e-6

// Verify tests a function of your own on fixed random vectors of length n, and reports the first fault. Prox
// must overwrite dst, leave v alone, work in place, and minimise what Value says. ConjugateValue and Gradient,
// if f has them, must agree with both. Solvers do not call it: it belongs in your tests.
func Verify(f Function, n int) (err error) {
	if err := Check(f, n); err != nil {
		return err
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the function panics on a vector of length %d: %v", n, cause)
		}
	}()
	var trials []trial
	for seed, scale := range []float64{1, 0.01, 5, 100} {
		for _, step := range []float64{1, 0.5, 0.01, 20} {
			t := trial{v: probe.Vector(n, uint64(seed), scale), step: step}
			if err := t.run(f); err != nil {
				return err
			}
			trials = append(trials, t)
		}
	}
	for _, test := range []func(trial, Function, []trial) error{trial.minimises, trial.meetsConjugate, trial.meetsGradient} {
		for _, t := range trials {
			if err := test(t, f, trials); err != nil {
				return err
			}
		}
	}
	return nil
}

// A trial is one proximal point z of v, with f(z) and the slope (v − z)/step, which f must have at z.
type trial struct {
	v, z, slope []float64
	step, value float64
}

func (t *trial) run(f Function) error {
	t.z, t.slope = filled(len(t.v), math.NaN()), make([]float64, len(t.v))
	argument := slices.Clone(t.v)
	f.Prox(t.z, argument, t.step)
	if i := vector.FirstNonFinite(t.z); i >= 0 {
		return fmt.Errorf("the function's Prox leaves %g in dst[%d]; it must overwrite all of dst with finite numbers", t.z[i], i)
	}
	if !slices.Equal(argument, t.v) {
		return errors.New("the function's Prox changes its argument")
	}
	if f.Prox(argument, argument, t.step); !t.near(argument, t.z, 1) {
		return errors.New("the function's Prox gives another result when dst is v itself")
	}
	if t.value = f.Value(t.z); !(math.Abs(t.value) < inf) {
		return fmt.Errorf("the function's Value is %g at a result of its Prox; if it is a set, it must forgive rounding", t.value)
	}
	vector.Axpby(t.slope, 1/t.step, t.v, -1/t.step, t.z)
	return nil
}

func (t trial) size() float64 { return vector.Norm(t.v) + vector.Norm(t.z) }

func (t trial) near(x, y []float64, unit float64) bool {
	return math.Sqrt(vector.SquaredDistance(x, y)) <= verifyTolerance*unit*t.size()
}

// minimises tests that f lies above its tangent at z, at the points of the other trials.
func (t trial) minimises(f Function, others []trial) error {
	for _, other := range others {
		for _, x := range [][]float64{other.z, other.v} {
			value, tangent := f.Value(x), t.value+vector.Dot(t.slope, x)-vector.Dot(t.slope, t.z)
			if value < tangent-verifyTolerance*(math.Abs(value)+math.Abs(t.value)+t.size()/t.step*(vector.Norm(x)+t.size())) {
				return fmt.Errorf("the function's Prox does not minimise Value(z) + |z - v|^2/(2*step), or Value is not convex: "+
					"with step %g, its result implies a value of at least %.9g at a point where Value gives %.9g", t.step, tangent, value)
			}
		}
	}
	return nil
}

// meetsConjugate tests Fenchel's equality at the slope, and his inequality at other points.
func (t trial) meetsConjugate(f Function, others []trial) error {
	c, ok := f.(Conjugable)
	if !ok {
		return nil
	}
	// Rounding may take the slope out of the conjugate's domain, so an infinite value proves nothing.
	got, want := c.ConjugateValue(t.slope), vector.Dot(t.slope, t.z)-t.value
	if got < inf && math.Abs(got-want) > verifyTolerance*(math.Abs(t.value)+math.Abs(want)+t.size()*t.size()/t.step) {
		return fmt.Errorf("the function's ConjugateValue gives %.9g at a point where Value and Prox imply %.9g", got, want)
	}
	for _, other := range others {
		got, least := c.ConjugateValue(other.v), vector.Dot(other.v, t.z)-t.value
		if got < least-verifyTolerance*(math.Abs(t.value)+other.size()*t.size()) {
			return fmt.Errorf("the function's ConjugateValue gives %.9g at a point where it must be at least %.9g; outside its domain it is +Inf", got, least)
		}
	}
	return nil
}

func (t trial) meetsGradient(f Function, _ []trial) error {
	smooth, ok := f.(Smooth)
	if !ok {
		return nil
	}
	gradient := filled(len(t.z), math.NaN())
	if smooth.Gradient(gradient, t.z); !t.near(gradient, t.slope, 1/t.step+smooth.Lipschitz()) {
		return fmt.Errorf("the function's Gradient at z = Prox(v, step) is not (v - z)/step, for step %g", t.step)
	}
	return nil
}

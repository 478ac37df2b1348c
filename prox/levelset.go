package prox

import (
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
)

// LevelSet returns the set f(x) ≤ level. Its conjugate is the least s·(level + f*(y/s)) over s ≥ 0.
//
// A projection takes about ten proximal maps of f. The conjugate's value is found by a search, which can
// only overstate it. [Check] does not test that the set has a member.
func LevelSet(f Function, level float64) Function {
	p := pairOf(f)
	l := &levelSet{capped{f: p}, level}
	return &pair{primal: l, dual: (*levelSupport)(l), serial: p.serial, check: func(n int) error {
		if math.IsNaN(level) || math.IsInf(level, 0) {
			return fmt.Errorf("the level is %g; it must be finite", level)
		}
		return p.Check(n)
	}}
}

type levelSet struct {
	capped
	level float64
}

func (l *levelSet) Value(x []float64) float64 { return l.holds(x, l.level, 0) }

func (l *levelSet) Prox(dst, v []float64, _ float64) {
	scratch := l.work.Get()
	defer l.work.Put(scratch)
	z := vector.Resize(scratch, len(v))
	l.lower(z, v, l.level, 0)
	copy(dst, z)
}

func (l *levelSet) expand(to *expand.Builder, x expand.Vector) {
	to.Below(expand.Given(l.level), func() { l.f.Expand(to, x) })
}

type levelSupport levelSet

func (l *levelSupport) Prox(dst, v []float64, step float64) {
	scratch := l.work.Get()
	defer l.work.Put(scratch)
	z := vector.Resize(scratch, len(v))
	vector.Scale(dst, 1/step, v)
	multiplier, _ := l.lower(z, dst, l.level, 0)
	l.normal(dst, multiplier)
	vector.Scale(dst, step, dst)
}

func (l *levelSupport) Value(y []float64) float64 {
	size := vector.AbsMax(y)
	if size == 0 {
		return 0
	}
	bound := func(s float64) float64 { return s*l.level + l.perspective(y, s) }
	// For a norm, the best s is the least one that brings y/s into the conjugate's domain.
	if edge := l.edge(y, size); edge > 0 {
		if value := bound(edge); value < inf && value <= bound(edge*(1+1e-7)) {
			return value
		}
	}
	s := l.entry(y, size)
	return leastOverScales(func(exponent float64) float64 { return bound(s * math.Exp2(exponent)) })
}

// entry moves s until y/s is in the conjugate's domain, which the ray of y may cross in a single point. Each
// move goes to where the ray meets the plane that parts y/s from the domain.
func (l *levelSupport) entry(y []float64, s float64) float64 {
	scratch := l.work.Get()
	defer l.work.Put(scratch)
	both := vector.Resize(scratch, 2*len(y))
	normal, nearest := both[:len(y)], both[len(y):]
	for range 30 {
		if vector.Scale(normal, 1/s, y); !math.IsInf(l.f.dual.Value(normal), 1) {
			break
		}
		l.f.dual.Prox(nearest, normal, vanishing)
		vector.Axpby(normal, 1, normal, -1, nearest)
		next := vector.Dot(normal, y) / vector.Dot(normal, nearest)
		if !(next > 0 && next < inf) {
			break
		}
		s = next
	}
	return s
}

// edge returns the least s for which f*(y/s) is finite, or zero if there is none or it is not known.
func (l *levelSupport) edge(y []float64, size float64) float64 {
	scratch := l.work.Get()
	defer l.work.Put(scratch)
	far, s := vector.Resize(scratch, len(y)), size*0x1p-100
	vector.Scale(far, 1/s, y)
	if reach := l.f.ConjugateReach(far); reach > 0 && reach < 1 {
		return s / reach
	}
	return 0
}

// leastOverScales returns the least value of a function of a binary exponent that falls and then rises.
// It looks for a finite value, and then cuts the range by golden sections.
func leastOverScales(f func(exponent float64) float64) float64 {
	const widest, golden = 200, 0.381966
	best := sample{0, f(0)}
	for stride := 1.0; math.IsInf(best.value, 1); stride *= -1.25 {
		if math.Abs(stride) > widest {
			return inf
		}
		best = sample{stride, f(stride)}
	}
	for lo, hi := float64(-widest), float64(widest); hi-lo > 1e-13 && !math.IsNaN(best.value); {
		far, near := &hi, &lo
		if best.at-lo > hi-best.at {
			far, near = near, far
		}
		at := best.at + golden*(*far-best.at)
		if value := f(at); value < best.value {
			*near, best = best.at, sample{at, value}
		} else {
			*far = at
		}
	}
	return best.value
}

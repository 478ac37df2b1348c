package prox

import (
	"math"

	"github.com/spida-solver/spida/internal/expand"
)

// ExponentialCone returns the set in which each consecutive triple (x, y, z) has y·exp(x/y) ≤ z and y > 0,
// or is a limit of such triples. Its conjugate is the polar cone, x·exp(y/x − 1) ≤ −z with x > 0, and its limits.
func ExponentialCone() Function { return triplesPair(exponentialCone{}, nil) }

type exponentialCone struct{}

func (exponentialCone) add(to *expand.Builder, x, y, z expand.Vector) { to.Exponential(x, y, z) }

// split finds the ρ for which v = a·(ρ, 1, exp ρ) + b·(1, 1 − ρ, −exp(−ρ)) with a, b ≥ 0
// (H. A. Friberg, Optim. Methods Softw. 38, 2023). It never forms exp|ρ|, which would magnify rounding.
func (exponentialCone) split(v triple) (inside, polar triple) {
	x, y, z := v[0], v[1], v[2]
	switch {
	case y > 0 && y*math.Exp(x/y) <= z:
		return v, triple{}
	case x > 0 && x*math.Exp(y/x-1) <= -z:
		return triple{}, v
	case x <= 0 && y <= 0:
		return triple{x, 0, max(z, 0)}, triple{0, y, min(z, 0)}
	}
	weights := func(rho float64) (a, b, small float64) {
		q := rho*(rho-1) + 1
		return max((rho-1)*x+y, 0) / q, max(x-rho*y, 0) / q, math.Exp(-math.Abs(rho))
	}
	shortfall := func(rho float64) float64 { // of the third entry, over exp|ρ|
		a, b, small := weights(rho)
		if rho > 0 {
			return small*(z+b*small) - a
		}
		return small*(z-a*small) + b
	}
	const far = 1e20
	lo, hi := -far, far // where a and b are positive
	if x > 0 {
		lo = min(max(1-y/x, -far), far)
	}
	if y > 0 {
		hi = min(max(x/y, -far), far)
	}
	rho := zeroWithin(shortfall, lo, hi)
	a, b, small := weights(rho)
	if rho > 0 {
		top := max(z+b*small, 0)
		return triple{rho * top * small, top * small, top}, triple{b, b * (1 - rho), -b * small}
	}
	depth := max(a*small-z, 0)
	return triple{rho * a, a, a * small}, triple{depth * small, depth * small * (1 - rho), -depth}
}

// zeroWithin returns where a decreasing function falls to zero in [lo, hi], or the nearer end. It strides
// out from the point that is nearest to the origin.
func zeroWithin(f func(float64) float64, lo, hi float64) float64 {
	at := min(max(0, lo), hi)
	from := sample{at, f(at)}
	if math.IsNaN(from.value) {
		return from.value
	}
	for stride := 1 + 0x1p-40*math.Abs(at); from.value != 0; stride *= 3 {
		if at = min(max(at+math.Copysign(stride, from.value), lo), hi); at == from.at {
			break
		}
		next := sample{at, f(at)}
		if (next.value > 0) != (from.value > 0) {
			return narrow(f, from, next, 1)
		}
		from = next
	}
	return from.at
}

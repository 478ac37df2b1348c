package prox

import (
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/expand"
)

// PowerCone returns the set in which each consecutive triple (x, y, z) has x^α·y^(1−α) ≥ |z| and x, y ≥ 0,
// for 0 < α < 1. Its conjugate is the polar cone, (−x/α)^α·(−y/(1−α))^(1−α) ≥ |z| with x, y ≤ 0.
func PowerCone(alpha float64) Function {
	var fault error
	if !(alpha > 0 && alpha < 1) {
		fault = fmt.Errorf("the exponent of a power cone is %g; it must be between 0 and 1", alpha)
	}
	return triplesPair(powerCone(alpha), fault)
}

type powerCone float64

func (alpha powerCone) add(to *expand.Builder, x, y, z expand.Vector) {
	to.Power(x, y, z, float64(alpha))
}

// mean returns x^α·y^(1−α).
func (alpha powerCone) mean(x, y float64) float64 {
	return math.Exp(float64(alpha)*math.Log(x) + float64(1-alpha)*math.Log(y))
}

// split shares |z| between the two projections, which fixes their other entries (L. T. K. Hien, Math.
// Methods Oper. Res. 82, 2015). The unknown is the ratio of the shares, so that either can be tiny.
func (c powerCone) split(v triple) (inside, polar triple) {
	x, y, z, alpha := v[0], v[1], math.Abs(v[2]), float64(c)
	switch {
	case z <= 0x1p-60:
		return triple{max(x, 0), max(y, 0), 0}, triple{min(x, 0), min(y, 0), 0}
	case x >= 0 && y >= 0 && c.mean(x, y) >= z:
		return v, triple{}
	case x <= 0 && y <= 0 && c.mean(-x/alpha, -y/(1-alpha)) >= z:
		return triple{}, v
	}
	shares := func(ratio float64) (kept, product float64) {
		kept = z / (1 + ratio)
		return kept, kept * (kept * ratio)
	}
	ratio := positiveZero(func(ratio float64) float64 {
		kept, product := shares(ratio)
		return 1 - c.mean(positiveRoot(x, alpha*product)/kept, positiveRoot(y, (1-alpha)*product)/kept)
	}, 1)
	kept, product := shares(ratio)
	return triple{positiveRoot(x, alpha*product), positiveRoot(y, (1-alpha)*product), math.Copysign(kept, v[2])},
		triple{-positiveRoot(-x, alpha*product), -positiveRoot(-y, (1-alpha)*product), math.Copysign(kept*ratio, v[2])}
}

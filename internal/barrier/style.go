package barrier

import "math"

// A style is how boldly the steps go, which depends on the kinds of cones.
type style struct {
	// fractions are the shares of the way to the boundary after a predictor of length 0, and of 1.
	fractions [2]float64
	// σ is this power of the share of μ that the predictor would leave.
	power float64
	// shortStep is the length under which the embedding is switched on.
	shortStep  float64
	correctors int
	// matrices says that some cone is semidefinite.
	matrices bool
	// lingers takes up to two steps past the tolerance. On a cone that is not flat x errs like the root
	// of the gap, and in a small problem the steps cost next to nothing.
	lingers bool
}

// chooseStyle sets the style and the degree. There are more correctors the more a factor costs beside a solve.
func (s *Solver) chooseStyle() {
	const factorPerCorrector, mostCorrectors, small = 20, 4, 300
	solve := 2*s.plan.Entries + float64(10*(s.n+s.slots)+1)
	c := style{
		fractions: [2]float64{0.99, 0.9995}, power: 3, shortStep: 0.4,
		lingers:    len(s.members) > 0 && s.slots <= small,
		correctors: int(min(1+math.Log2(s.plan.Flops/solve/factorPerCorrector+1), mostCorrectors)),
	}
	s.degree = float64(s.linear - s.equalities)
	for i := range s.members {
		m := &s.members[i]
		s.degree += m.degree()
		fractions := [2]float64{0.97, 0.998}
		switch m.cone.(type) {
		case *curved:
			fractions, c.power, c.correctors = [2]float64{0.9, 0.997}, 2, 0
		case *semidefinite:
			fractions, c.power, c.correctors, c.shortStep, c.matrices = [2]float64{0.9, 0.98}, 2, 0, 0.7, true
		}
		c.fractions = [2]float64{min(c.fractions[0], fractions[0]), min(c.fractions[1], fractions[1])}
	}
	s.style = c
}

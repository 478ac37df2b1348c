package barrier

// A band is the range that the products of slacks and multipliers should be in.
type band struct{ low, high float64 }

// excess returns what to take from a product. One far above the band is lowered only a little.
func (b band) excess(product float64) float64 {
	switch {
	case product < b.low:
		return product - b.low
	case product > b.high:
		return min(product-b.high, b.high)
	}
	return 0
}

// correct lengthens the step by the centrality correctors of Gondzio (1996), each of which aims the
// products that would block a longer step back into a band around μ. It returns the goal that it ends with.
func (s *Solver) correct(aimed goal, mu float64) goal {
	if s.style.correctors == 0 {
		return aimed
	}
	const enough, ambition, extra, low, high = 0.9, 1.2, 0.15, 0.1, 10
	v, d := &s.iterate, &s.step
	step := s.reach(d, 1)
	for range s.style.correctors {
		if step.least() > enough {
			break
		}
		longer := lengths{min(ambition*step.primal+extra, 1), min(ambition*step.dual+extra, 1)}
		if d.tau < 0 {
			longer = lengths{min(longer.primal, -0.99/d.tau), min(longer.dual, -0.99/d.tau)}
		}
		// The products are those of the embedding, before the return to τ = 1.
		growth := (1 + longer.primal*d.tau) * (1 + longer.dual*d.tau)
		far, b := lengths{d.stretch(longer.primal), d.stretch(longer.dual)}, band{low * mu / growth, high * mu / growth}
		next := aimed
		for k := s.equalities; k < s.linear; k++ {
			if excess := b.excess((v.s[k] + far.primal*d.s[k]) * (v.z[k] + far.dual*d.z[k])); excess != 0 {
				s.target[k] += excess / v.z[k]
				next.products += excess
			}
		}
		s.run(sweep{body: recentreCones, point: &d.point, step: far, band: b})
		for i := range s.shards {
			next.products += s.shards[i].sum
		}
		if s.homogeneous {
			next.kappa += b.excess(s.kappa + far.least()*d.kappa)
		}
		s.direct(&s.trial, next)
		reached := s.reach(&s.trial, 1)
		if !(reached.primal+reached.dual > 1.01*(step.primal+step.dual)) {
			break
		}
		s.step, s.trial, step, aimed = s.trial, s.step, reached, next
	}
	return aimed
}

package l1

import "math"

const (
	// nearBound is how close to its bound a dual constraint must be for its column to be admitted
	// along with the violated ones, which saves a later pass over A.
	nearBound = 0.9
	// A histogram of 64 bins an octave picks the largest candidates without sorting them.
	binShift = 52 - 6
	binCount = 2048
)

// A pricer picks the entries where prices, a vector Aᵀy, are largest.
type pricer struct {
	floor      float64
	candidates []int32
	bins       [binCount]int
}

// scan lists the entries whose prices reach floor, but for those with a place, if places are given.
// It returns how many of them exceed bound, on all ranks, and the largest ratio to it.
func (c *pricer) scan(p *problem, prices []float64, floor, bound float64, place []int32) (violated int, worst float64) {
	c.floor, c.candidates = floor, c.candidates[:0]
	clear(c.bins[:])
	for j := range len(prices) / p.width {
		size := p.magnitude(prices, j*p.width)
		if !(size >= floor) || (place != nil && place[j] > 0) {
			continue
		}
		c.candidates = append(c.candidates, int32(j))
		c.bins[c.bin(size)]++
		if size > bound {
			violated++
			worst = max(worst, size/bound)
		}
	}
	return int(p.sum(float64(violated))), p.maximum(worst)
}

// choose returns, in order, the entries with the largest prices of those listed: at most limit.
func (c *pricer) choose(p *problem, prices []float64, limit int) []int32 {
	cut := binCount - 1
	for ; cut > 0 && c.bins[cut] < limit; cut-- {
		limit -= c.bins[cut]
	}
	chosen := c.candidates[:0]
	for _, j := range c.candidates {
		switch b := c.bin(p.magnitude(prices, int(j)*p.width)); {
		case b > cut:
			chosen = append(chosen, j)
		case b == cut && limit > 0:
			chosen = append(chosen, j)
			limit--
		}
	}
	return chosen
}

func (c *pricer) bin(size float64) int {
	return int(min((math.Float64bits(size)-math.Float64bits(c.floor))>>binShift, binCount-1))
}

// price sets prices to Aᵀy, in a pass over all of A, and userY to y for the user's rows.
// It returns ‖Aᵀy‖∞.
func (s *solver) price(y []float64) float64 {
	s.toUser(s.userY, y)
	s.a.ApplyAdjoint(s.prices, s.userY)
	s.spent += s.passWork
	return s.largest(s.prices)
}

// admit grows the working set by the columns whose prices are above or near bound. It returns how
// many were above it, and the largest ratio.
func (s *solver) admit(bound float64) (violated int, worst float64) {
	violated, worst = s.pricer.scan(s.problem, s.prices, nearBound*bound, bound, s.set.place)
	if s.missing = float64(violated * s.width); violated == 0 {
		return 0, 0
	}
	// The set grows in step with the support. A sixty-fourth of A costs next to nothing beside a pass.
	s.grow(s.pricer.choose(s.problem, s.prices, s.share(max(64, s.allCols/64, 1.5*s.support))))
	return violated, worst
}

// share returns how many entries each rank may add, for all to add about that many columns.
func (s *solver) share(columns float64) int { return int(columns)/(s.width*s.group.Size()) + 1 }

// grow adds entries to the working set, and zeros to the vectors on it.
func (s *solver) grow(entries []int32) {
	s.set.add(entries)
	s.fitVectors()
}

func (s *solver) fitVectors() {
	for _, v := range []*[]float64{&s.x, &s.slopes, &s.explicit.from.x, &s.explicit.anchor.x} {
		*v = resized(*v, s.set.len())
	}
}

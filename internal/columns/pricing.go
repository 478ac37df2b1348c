package columns

import "math"

const (
	// A histogram of 64 bins an octave picks the largest candidates without sorting them.
	binShift = 52 - 6
	binCount = 2048
)

// A Pricer picks the entries where prices, a vector Aᵀy, are largest.
type Pricer struct {
	floor      float64
	candidates []int32
	bins       [binCount]int
}

// Scan lists the entries whose prices reach floor, but for those with a place, if places are given.
// It returns how many of them exceed bound, on all ranks, and the largest ratio to it.
func (c *Pricer) Scan(a *Matrix, prices []float64, floor, bound float64, place []int32) (violated int, worst float64) {
	c.floor, c.candidates = floor, c.candidates[:0]
	clear(c.bins[:])
	for j := range len(prices) / a.Width {
		size := a.Magnitude(prices, j*a.Width)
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
	return int(a.Sum(float64(violated))), a.Max(worst)
}

// Choose returns, in order, the entries with the largest prices of those listed: at most limit.
func (c *Pricer) Choose(a *Matrix, prices []float64, limit int) []int32 {
	cut := binCount - 1
	for ; cut > 0 && c.bins[cut] < limit; cut-- {
		limit -= c.bins[cut]
	}
	chosen := c.candidates[:0]
	for _, j := range c.candidates {
		switch b := c.bin(a.Magnitude(prices, int(j)*a.Width)); {
		case b > cut:
			chosen = append(chosen, j)
		case b == cut && limit > 0:
			chosen = append(chosen, j)
			limit--
		}
	}
	return chosen
}

func (c *Pricer) bin(size float64) int {
	return int(min((math.Float64bits(size)-math.Float64bits(c.floor))>>binShift, binCount-1))
}

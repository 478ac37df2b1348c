package fft

import (
	"github.com/spida-solver/spida/internal/machine/simd"
)

// cachedCells is how many cells stay in the first-level cache from one pass to the next.
const cachedCells = 192

// A batch transforms n cells in place, each lane a signal of its own. A cell is a cache line of real
// parts and one of imaginary parts. The frequencies come out in a scrambled order, which the
// inverse expects. Neither direction is normalised.
type batch[T simd.Float] struct {
	n        int
	passes   []pass[T]
	chirp    *chirp[T] // in place of passes, for an awkward n
	position []int32   // the cell that holds each frequency
	// A stacked batch with an awkward length has these in place of passes.
	outer, inner *batch[T]
}

type pass[T simd.Float] struct {
	radix, span int
	twiddles    []T
}

func newBatch[T simd.Float](n int) *batch[T] {
	b := &batch[T]{n: n, position: make([]int32, n)}
	if NextFast(n) != n {
		b.chirp = newChirp[T](n)
		for k := range b.position {
			b.position[k] = int32(k)
		}
		return b
	}
	for length := n; length > 1; {
		p := pass[T]{radix: nextRadix(length)}
		p.span = length / p.radix
		p.twiddles = make([]T, 0, 2*length)
		for j := range p.span {
			for k := 1; k < p.radix; k++ {
				p.twiddles = appendComplex(p.twiddles, root(j*k, length))
			}
		}
		b.passes, length = append(b.passes, p), p.span
	}
	for k := range b.position {
		digits := k
		for _, p := range b.passes {
			b.position[k] += int32(digits % p.radix * p.span)
			digits /= p.radix
		}
	}
	return b
}

// nextRadix takes the largest radix first, to leave the second-level cache soonest, but avoids
// leaving a lone factor of 2.
func nextRadix(length int) int {
	if length%8 == 0 && length%32 != 16 {
		return 8
	}
	for _, radix := range []int{5, 4, 3} {
		if length%radix == 0 {
			return radix
		}
	}
	return 2
}

// scratchLen returns the length of the scratch that forward and inverse need.
func (b *batch[T]) scratchLen() int {
	if b.outer != nil {
		return b.outer.n*2*simd.Lanes[T]() + max(b.outer.scratchLen(), b.inner.scratchLen())
	}
	if b.chirp == nil {
		return 0
	}
	return b.chirp.long.n * 2 * simd.Lanes[T]()
}

func (b *batch[T]) forward(cells, scratch []T) {
	if b.outer != nil {
		b.byAxes(cells, scratch, (*batch[T]).forward)
		return
	}
	if b.chirp != nil {
		b.chirp.transform(cells, scratch, 0)
		return
	}
	runPasses(cells[:b.n*2*simd.Lanes[T]()], b.passes, false)
}

func (b *batch[T]) inverse(cells, scratch []T) {
	if b.outer != nil {
		b.byAxes(cells, scratch, (*batch[T]).inverse)
		return
	}
	if b.chirp != nil {
		b.chirp.transform(cells, scratch, 1)
		return
	}
	runPasses(cells[:b.n*2*simd.Lanes[T]()], b.passes, true)
}

// runPasses goes depth first until a part fits the cache.
func runPasses[T simd.Float](cells []T, passes []pass[T], inverse bool) {
	if len(passes) == 0 {
		return
	}
	p := passes[0]
	if !inverse {
		simd.Butterflies(cells, p.twiddles, p.radix, p.span, false)
	}
	part := len(cells)
	if p.radix*p.span > cachedCells {
		part /= p.radix
	}
	for start := 0; start < len(cells); start += part {
		runPasses(cells[start:start+part], passes[1:], inverse)
	}
	if inverse {
		simd.Butterflies(cells, p.twiddles, p.radix, p.span, true)
	}
}

package cholesky

import (
	"math"
	"runtime"
	"sync/atomic"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// numbers are the values of L and D over a layout. Their owner puts the matrix into values, sets
// sign and floor, and calls factor.
type numbers struct {
	*layout
	values          []float64
	pivots, inverse []float64 // D, which is the start of values, and D⁻¹
	twigValues      []float64
	targets         []int32 // of the twigs

	// A pivot's magnitude adds up those of all its terms. Each pivot is moved away from zero by
	// noise·magnitude, and by more in a tall supernode, so that rounding leaves the matrix
	// quasi-definite. Repairs alone come too late for that: a run of lost pivots feeds on itself.
	// One with sign·pivot ≤ floor is lost all the same, and gets at least boost·magnitude.
	sign, floor  []float64
	noise, boost float64
	repaired     atomic.Int32

	waiting     []int32 // for each supernode, the first earlier one that has yet to update it
	nextWaiting []int32
	progress    []int32 // how many of a supernode's rows have been applied to later ones

	parts []part
	top   *part
}

// A part is a shard or the top, with memory of its own.
type part struct {
	*numbers
	span
	// work has a value for each place: the right-hand side, or while factoring the pivot's magnitude.
	work     []float64
	position []int32 // of each row in the panel at hand
	run      []float64
	// The top shares the rows of a large panel among lanes. A shard has one.
	lanes []lane
}

func (f *numbers) allocate(p *layout, noise, boost float64) {
	n := len(p.place)
	f.layout, f.values, f.noise, f.boost = p, dense.Alloc(p.values), noise, boost
	f.pivots, f.twigValues = f.values[:n], f.values[n:n+len(p.twigRows)]
	vectors, room := make([]float64, 3*n), make(stock, 3*len(p.nodes))
	f.inverse, f.sign, f.floor = vectors[:n], vectors[n:2*n], vectors[2*n:]
	f.waiting, f.nextWaiting, f.progress = room.take(len(p.nodes)), room.take(len(p.nodes)), room.take(len(p.nodes))
	f.targets = p.twigTargets()

	f.parts = make([]part, len(p.spans))
	f.top = &f.parts[len(f.parts)-1]
	for k, s := range p.spans {
		own := &f.parts[k]
		*own = part{numbers: f, span: s, work: make([]float64, n)}
		if s.from == s.to {
			continue
		}
		width, height, lanes := 0, 0, 1
		for _, node := range p.nodes[:s.to] {
			if own == f.top || node.first >= s.lo {
				width, height = max(width, node.width), max(height, node.width+len(node.rows))
			}
		}
		if own == f.top && p.Flops > 2*laneWork {
			lanes = min(2*runtime.GOMAXPROCS(0), maxLanes)
		}
		own.position, own.run = make([]int32, n), make([]float64, height)
		for range lanes {
			own.lanes = append(own.lanes, newLane(width, height))
		}
	}
}

func (f *numbers) shards() []part { return f.parts[:len(f.parts)-1] }

func (f *numbers) panel(node *supernode) []float64 {
	return f.values[node.offset : node.offset+node.width*node.height()]
}

// factor turns the matrix into L and D, and returns the number of pivots that it repaired.
func (f *numbers) factor() int {
	f.repaired.Store(0)
	simd.Mul(f.top.work, f.pivots, f.sign)
	f.factorTwigs()
	fill(f.waiting, none)
	if f.top.from > 0 {
		f.upShards(factorShard)
		for s := range int32(f.top.from) {
			f.top.enqueue(s)
		}
	}
	f.top.factorNodes()
	return int(f.repaired.Load())
}

var factorShard = parallel.NewTask(func(f **numbers, shard int) {
	own := (*f).parts[shard].borrow()
	own.factorNodes()
})

// upShards runs a task on the shards, and adds what each has for the top to the top's work.
func (f *numbers) upShards(task *parallel.Task[*numbers]) {
	task.Run(len(f.shards()), f)
	for k := range f.shards() {
		simd.Axpy(f.top.work[f.top.lo:], 1, f.parts[k].work[f.top.lo:])
	}
}

// borrow starts a shard's work from the top's at its own places, and from zero at the top's places.
func (f *part) borrow() *part {
	copy(f.work[f.lo:f.hi], f.top.work[f.lo:f.hi])
	clear(f.work[f.top.lo:])
	return f
}

// factorNodes factors the part's supernodes, each from those before it.
func (f *part) factorNodes() {
	for s := int32(f.from); s < int32(f.to); s++ {
		f.updatePanel(s)
		f.factorPanel(&f.nodes[s])
		f.progress[s] = 0
		f.enqueue(s)
	}
}

// settle stores the pivot at place i, or its repair, and returns its inverse.
func (f *numbers) settle(i int, pivot, magnitude, noise float64) float64 {
	if !(f.sign[i]*pivot > f.floor[i]) {
		pivot = f.repair(i, pivot, magnitude)
	}
	pivot += f.sign[i] * noise * magnitude
	f.pivots[i], f.inverse[i] = pivot, 1/pivot
	return f.inverse[i]
}

// emptyPivot stands in for a pivot that has no terms at all, or is not a number.
const emptyPivot = 1e-8

func (f *numbers) repair(i int, pivot, magnitude float64) float64 {
	f.repaired.Add(1)
	if size := max(math.Abs(pivot), f.boost*magnitude, 2*f.floor[i]); size > 0 {
		return f.sign[i] * size
	}
	return f.sign[i] * emptyPivot
}

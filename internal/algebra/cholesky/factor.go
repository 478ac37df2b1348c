package cholesky

import (
	"sync/atomic"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/parallel"
)

// A Factor holds the numbers of a factorisation. After NewFactor, nothing is allocated.
type Factor struct {
	numbers
	assembly
}

// numbers are the values of L and D over a layout.
type numbers struct {
	plan *layout
	// assemble sets a panel to its columns of the matrix, and sets their shifts and pivots.
	assemble func(f *part, node *supernode)
	repaired atomic.Int32

	panels      []float64
	pivots      []float64 // D
	inverse     []float64 // D⁻¹
	shift       []float64 // what is added to the diagonal, by place
	waiting     []int32   // for each supernode, the first earlier one that has yet to update it
	nextWaiting []int32
	progress    []int32 // how many of a supernode's rows have been applied to later ones

	shards []*part
	top    *part
	// The loops over the shards.
	computeShard, forwardShard, backwardShard func(shard int)
}

// A part is a shard or the top: the supernodes [from, to), with scratch of its own.
type part struct {
	*numbers
	from, to     int
	position     []int32 // of each row in the panel at hand
	relative     []int32
	scaled, temp []float64
	work         []float64 // a value for each place
}

// NewFactor allocates a factor. It is of no use before Compute.
func (p *Plan) NewFactor() *Factor {
	f := &Factor{}
	f.orderColumns(p)
	f.allocate(&p.layout, f.assembly.assemble)
	return f
}

func (f *numbers) allocate(p *layout, assemble func(*part, *supernode)) {
	n, size := len(p.place), 0
	for _, node := range p.nodes {
		size += node.width * len(node.rows)
	}
	*f = numbers{
		plan: p, assemble: assemble, panels: dense.Alloc(size), pivots: make([]float64, n), inverse: make([]float64, n), shift: make([]float64, n),
		waiting: make([]int32, len(p.nodes)), nextWaiting: make([]int32, len(p.nodes)), progress: make([]int32, len(p.nodes)),
	}
	from := 0
	for _, cut := range p.cuts[1:] {
		to := int(p.nodeOf[cut-1]) + 1
		f.shards, from = append(f.shards, f.newPart(from, to)), to
	}
	f.top = f.newPart(from, len(p.nodes))
	f.computeShard = func(shard int) { f.shards[shard].compute() }
	f.forwardShard = f.forwardAlone
	f.backwardShard = func(shard int) { f.shards[shard].backward(f.top.work) }
}

func (f *numbers) newPart(from, to int) *part {
	n, height, panel := len(f.pivots), 0, 0
	for _, node := range f.plan.nodes[from:to] {
		height, panel = max(height, len(node.rows)), max(panel, node.width*len(node.rows))
	}
	return &part{
		numbers: f, from: from, to: to, position: make([]int32, n), work: make([]float64, n),
		relative: make([]int32, height), scaled: make([]float64, min(height, maxWidth)*maxWidth), temp: dense.Alloc(panel),
	}
}

// Compute factors M + shift·diag(M), for M = A·diag(weights)·Aᵀ with a one in each empty row. The
// weights and the shift must be positive. Where rounding has eaten a pivot it adds more to the
// diagonal, so the matrix factored is never much below the one asked for.
func (f *Factor) Compute(weights []float64, shift float64) {
	f.weights, f.relativeShift = weights, shift
	f.weighBorder()
	f.factor()
}

// factor returns the number of pivots that it repaired.
func (f *numbers) factor() int {
	f.repaired.Store(0)
	for s := range f.waiting {
		f.waiting[s] = none
	}
	parallel.For(len(f.shards), f.computeShard)
	for s := range int32(f.top.from) {
		f.top.enqueue(s, int(f.progress[s]))
	}
	f.top.compute()
	return int(f.repaired.Load())
}

// compute factors the part's supernodes, each from those before it.
func (f *part) compute() {
	for s := f.from; s < f.to; s++ {
		node := &f.plan.nodes[s]
		for k, i := range node.rows {
			f.position[i] = int32(k)
		}
		f.assemble(f, node)
		for earlier := f.waiting[s]; earlier != none; {
			next := f.nextWaiting[earlier]
			f.update(node, earlier)
			earlier = next
		}
		f.factorPanel(node)
		f.enqueue(int32(s), node.width)
	}
}

func (f *numbers) panel(node *supernode) []float64 {
	return f.panels[node.offset : node.offset+node.width*len(node.rows)]
}

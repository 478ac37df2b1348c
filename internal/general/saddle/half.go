package saddle

import (
	"cmp"
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/prox"
)

const (
	// rounding is the error of a product with A, relative to the size of its terms.
	rounding = 0x1p-50
	// endless is a step that takes a block to the minimum of its own function.
	endless = 1e40
	// longStep is how many times its natural length the step to a nearby point is. A long step leaves
	// little in the residual but the distance from the conjugate's domain.
	longStep = 10
	// worstShare is how many times the tolerance a block's worst residual may be, if their mean is within it.
	worstShare = 100
)

// A half is the primal or the dual half of a certificate: a function f of z, under a force from the other half.
type half struct {
	other  *half
	blocks []block
	// sign is 1 where the force is descended, and −1 where it is climbed.
	sign float64
	// group shares out z, and product turns the other half's variable into this one's force.
	group   group.Group
	product func(dst, x []float64)
	// leastForce is a size that each entry of the force has at least.
	leastForce float64

	z, force []float64
	scales
	near, slope []float64
	sums        [5]float64
}

// A block is a term of a separable sum, with its value and its conjugate's at the present point.
type block struct {
	function         trait.Function
	lo, hi           int
	value, conjugate float64
}

func (b *block) cut(v []float64) []float64 { return v[b.lo:b.hi:b.hi] }

func newHalf(f trait.Function, n int, sign float64, g group.Group, product func(dst, x []float64)) *half {
	return &half{blocks: flatten(nil, f, 0, n), sign: sign, group: g, product: product, near: make([]float64, n), slope: make([]float64, n)}
}

// flatten appends the terms of f, through all levels of separable sums.
func flatten(blocks []block, f trait.Function, lo, hi int) []block {
	parts := trait.Blocks(f)
	if parts == nil {
		return append(blocks, block{function: f, lo: lo, hi: hi})
	}
	for _, part := range parts {
		blocks, lo = flatten(blocks, part.Function, lo, lo+part.Size), lo+part.Size
	}
	return blocks
}

func (h *half) total(value float64) float64 {
	h.sums[0] = value
	h.group.Sum(h.sums[:1])
	return h.sums[0]
}

func (h *half) rootMeanSquare(v []float64) float64 {
	return math.Sqrt(relative(h.total(vector.Dot(v, v)), h.total(float64(len(v)))))
}

// look moves to a point, and takes the exact values there.
func (h *half) look(z, force []float64) {
	h.z, h.force, h.fresh = z, force, false
	vector.Scale(h.slope, -h.sign, force)
	for i := range h.blocks {
		b := &h.blocks[i]
		b.value, b.conjugate = b.function.Value(b.cut(z)), conjugateValue(b.function, b.cut(h.slope))
	}
}

// An evaluation holds f(z) and f*(−sign·force), or estimates of them.
type evaluation struct {
	value, conjugate float64
	// residual is how far the force is from one at which the conjugate is as given, relative to its
	// terms, and worth is that distance times z. doubt is the same for a value that was not known.
	residual, worth, doubt float64
	// size is that of the parts which add up to the values.
	size float64
	// exactBlocks counts those that needed no estimate, on all ranks.
	exactBlocks float64
}

// evaluate adds up the blocks, and estimates those that have no exact values, or all of them.
func (h *half) evaluate(all bool) (e evaluation) {
	inexact := func(b block) bool { return all || !finite(b.conjugate) || math.IsNaN(b.value) }
	estimates := 0.0
	for _, b := range h.blocks {
		estimates += count(inexact(b))
	}
	if e.exactBlocks = h.total(float64(len(h.blocks)) - estimates); h.total(estimates) > 0 {
		h.findScales()
	}
	var signed, squared float64
	for _, b := range h.blocks {
		if inexact(b) && b.hi > b.lo {
			near := h.approach(&b)
			if math.IsNaN(b.value) {
				b.value, e.doubt = near.value, max(e.doubt, near.residual)
			}
			if all || !finite(b.conjugate) {
				b.conjugate, e.residual = near.conjugate, max(e.residual, near.residual)
				signed, squared = signed+near.signed, squared+near.squared
			}
		}
		e.value, e.conjugate, e.size = e.value+b.value, e.conjugate+b.conjugate, e.size+math.Abs(b.value)+math.Abs(b.conjugate)
	}
	h.sums = [5]float64{e.value, e.conjugate, e.size, signed, squared}
	h.group.Sum(h.sums[:])
	e.value, e.conjugate, e.size, e.worth = h.sums[0], h.sums[1], h.sums[2], max(math.Abs(h.sums[3]), math.Sqrt(h.sums[4]))
	h.sums[0], h.sums[1] = e.residual, e.doubt
	h.group.Max(h.sums[:2])
	e.residual, e.doubt = h.sums[0], h.sums[1]
	return e
}

// An estimate is what a proximal step tells about a block. Signed and squared add up residual times z.
type estimate struct{ value, conjugate, residual, signed, squared float64 }

// approach steps from z to near = prox(z − step·sign·force). The miss (z − near)/step is what the
// force lacks for near to be optimal, so the conjugate is known at the force less the miss.
func (h *half) approach(b *block) (e estimate) {
	z, force, lengths, near, slope := b.cut(h.z), b.cut(h.force), b.cut(h.lengths), b.cut(h.near), b.cut(h.slope)
	size := h.sizeOf(b)
	step := endless * max(1, vector.Norm(z))
	if terms := size*vector.Norm(lengths) + h.leastForce*math.Sqrt(float64(len(z))); terms > 0 {
		step = longStep * cmp.Or(vector.Norm(z), terms) / terms
	}
	if math.IsNaN(b.value) { // The tangent at the near point stands for the value, so that must be close.
		step /= longStep * longStep
	}
	vector.Axpby(slope, 1, z, -h.sign*step, force)
	b.function.Prox(near, slope, step)
	vector.Axpby(slope, 1/step, slope, -1/step, near)

	unit, squares, worst, tangent := min(size, h.largestUnit), 0.0, 0.0, 0.0
	for i, length := range lengths {
		miss, scale := (z[i]-near[i])/step, length*unit+h.leastForce
		if tangent += slope[i] * (z[i] - near[i]); h.sign > 0 {
			scale += math.Abs(slope[i])
		}
		miss = math.Copysign(max(0, math.Abs(miss)-rounding*(length*size+math.Abs(slope[i]))), miss)
		share := relative(math.Abs(miss), scale)
		squares, worst = squares+share*share, max(worst, share)
		e.signed, e.squared = e.signed+miss*z[i], e.squared+miss*z[i]*miss*z[i]
	}
	e.residual = min(1, max(math.Sqrt(squares/float64(len(z))), worst/worstShare))

	atNear := trait.ValueAt(b.function, near, slope)
	e.value = atNear + tangent
	if h.sign > 0 { // The Lagrangian at the near point, which does not depend on where the origin is.
		e.conjugate = -simd.Dot(force, near) - atNear
	} else if e.conjugate = conjugateValue(b.function, slope); !finite(e.conjugate) {
		e.conjugate = simd.Dot(slope, near) - atNear
	}
	return e
}

func conjugateValue(f trait.Function, y []float64) float64 {
	if c, ok := f.(prox.Conjugable); ok {
		return c.ConjugateValue(y)
	}
	return math.NaN()
}

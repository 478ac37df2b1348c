package scaled

import (
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// A band is a run of rows or columns of A, with its share of g or f. The user's vector there is
// scale·weights∘z, for the solver's z.
type band struct {
	function   prox.Function
	start, len int
	scale      float64
	// weights is nil for ones. They are powers of two, so they round nothing.
	weights []float64
	// uneven says that the entries may need weights.
	uneven bool
	// term is the place of a band of rows among the problem's terms, or −1.
	term int
	// written is set once a product has put something in the band.
	written bool
}

func appendBand(bands []*band, f prox.Function, n int) []*band {
	return append(bands, &band{function: f, start: extent(bands), len: n, scale: 1})
}

// extent returns the total length of the bands.
func extent(bands []*band) int {
	if len(bands) == 0 {
		return 0
	}
	return bands[len(bands)-1].start + bands[len(bands)-1].len
}

func (b *band) cut(z []float64) []float64 { return z[b.start : b.start+b.len : b.start+b.len] }

// A block is factor·operator, where a band of rows meets one of columns.
type block struct {
	row, column *band
	// operator is nil for the identity.
	operator linop.Operator
	factor   float64
}

// A blockMatrix is the operator A of the scaled problem, whose bands hold f and g.
type blockMatrix struct {
	// constant is added to the objective.
	constant        float64
	rows, columns   []*band
	blocks          []*block
	weighed, result []float64
}

func (a *blockMatrix) Dims() (rows, cols int) { return extent(a.rows), extent(a.columns) }

// Check spares the adjoint test: each block has been checked.
func (a *blockMatrix) Check() error { return nil }

func (a *blockMatrix) Apply(dst, x []float64) {
	for _, b := range a.blocks {
		a.add(b, b.row, dst, b.column, x, linop.Operator.Apply)
	}
	finish(a.rows, dst)
}

func (a *blockMatrix) ApplyAdjoint(dst, y []float64) {
	for _, b := range a.blocks {
		a.add(b, b.column, dst, b.row, y, linop.Operator.ApplyAdjoint)
	}
	finish(a.columns, dst)
}

// add puts the product of one block into its band of dst, in as few passes as it can.
func (a *blockMatrix) add(b *block, to *band, dst []float64, from *band, src []float64, product func(a linop.Operator, dst, x []float64)) {
	dst, src = to.cut(dst), from.cut(src)
	if from.weights != nil {
		vector.Mul(vector.Resize(&a.weighed, from.len), src, from.weights)
		src = a.weighed[:from.len]
	}
	if b.operator != nil {
		result := dst
		if to.written {
			result = vector.Resize(&a.result, to.len)
		}
		product(b.operator, result, src)
		src = result
	}
	switch factor := b.factor * to.scale * from.scale; {
	case to.written:
		vector.Axpby(dst, 1, dst, factor, src)
	case factor != 1 || b.operator == nil:
		vector.Scale(dst, factor, src)
	}
	to.written = true
}

func finish(bands []*band, dst []float64) {
	for _, b := range bands {
		if z := b.cut(dst); !b.written {
			clear(z)
		} else if b.weights != nil {
			vector.Mul(z, z, b.weights)
		}
		b.written = false
	}
}

// scaledFunction returns the band's function in the solver's units.
func (b *band) scaledFunction() prox.Function {
	f := prox.ScaleArgument(b.function, b.scale)
	if b.weights != nil {
		return newWeighted(f, b.weights)
	}
	return f
}

// unscale turns the solver's vector into the user's, in place.
func unscale(bands []*band, z []float64) []float64 {
	for _, b := range bands {
		part := b.cut(z)
		if vector.Scale(part, b.scale, part); b.weights != nil {
			vector.Mul(part, part, b.weights)
		}
	}
	return z
}

// scale is the reverse of unscale.
func scale(bands []*band, z []float64) []float64 {
	for _, b := range bands {
		part := b.cut(z)
		vector.Scale(part, 1/b.scale, part)
		for i, weight := range b.weights {
			part[i] /= weight
		}
	}
	return z
}

// Package twofold computes with about 32 digits, for the few problems that float64 cannot finish.
// A number is the sum of two float64s, as in Dekker, "A floating-point technique for extending the
// available precision" (1971). An operation costs some twenty of float64's.
package twofold

import "math"

// A Number is Hi + Lo, where Hi is the nearest float64.
type Number struct{ Hi, Lo float64 }

// Of returns v as a Number.
func Of(v float64) Number { return Number{Hi: v} }

func normalised(large, small float64) Number {
	hi := large + small
	return Number{hi, small - (hi - large)}
}

// Add returns a + b. Its error is relative to the terms, not to the sum.
func (a Number) Add(b Number) Number {
	sum := a.Hi + b.Hi
	taken := sum - a.Hi
	return normalised(sum, (a.Hi-(sum-taken))+(b.Hi-taken)+(a.Lo+b.Lo))
}

// Neg returns −a.
func (a Number) Neg() Number { return Number{-a.Hi, -a.Lo} }

// Sub returns a − b.
func (a Number) Sub(b Number) Number { return a.Add(b.Neg()) }

// Mul returns a·b.
func (a Number) Mul(b Number) Number {
	product := float64(a.Hi * b.Hi) // The conversion keeps the compiler from fusing it with a sum.
	return normalised(product, math.FMA(a.Hi, b.Hi, -product)+(a.Hi*b.Lo+a.Lo*b.Hi))
}

// Div returns a/b.
func (a Number) Div(b Number) Number {
	quotient := a.Hi / b.Hi
	return normalised(quotient, a.Sub(b.Mul(Of(quotient))).Hi/b.Hi)
}

// Sqrt returns √a, or zero if a is not positive.
func (a Number) Sqrt() Number {
	if a.Hi <= 0 {
		return Number{}
	}
	root := Of(math.Sqrt(a.Hi))
	return normalised(root.Hi, a.Sub(root.Mul(root)).Hi/(2*root.Hi))
}

// Less reports whether a < b.
func (a Number) Less(b Number) bool { return a.Hi < b.Hi || (a.Hi == b.Hi && a.Lo < b.Lo) }

// A Vector holds each number's Hi and then its Lo, so that checkpoints and ranks can carry it.
type Vector []float64

// NewVector returns n zeros.
func NewVector(n int) Vector { return make(Vector, 2*n) }

// Len returns how many numbers v holds.
func (v Vector) Len() int { return len(v) / 2 }

// At returns number i.
func (v Vector) At(i int) Number { return Number{v[2*i], v[2*i+1]} }

// Set sets number i.
func (v Vector) Set(i int, a Number) { v[2*i], v[2*i+1] = a.Hi, a.Lo }

// Widen sets v to x.
func (v Vector) Widen(x []float64) {
	for i, value := range x {
		v.Set(i, Of(value))
	}
}

// Round sets dst to the nearest float64s.
func (v Vector) Round(dst []float64) {
	for i := range dst {
		dst[i] = v[2*i]
	}
}

// Dot returns ⟨v, w⟩.
func (v Vector) Dot(w Vector) Number {
	var sum, lost float64
	w = w[:len(v)]
	for i := 1; i < len(v); i += 2 {
		a, b := v[i-1], w[i-1]
		product := float64(a * b)
		next := sum + product
		taken := next - sum
		lost += (sum - (next - taken)) + (product - taken) + (math.FMA(a, b, -product) + (a*w[i] + v[i]*b))
		sum = next
	}
	return Of(sum).Add(Of(lost))
}

// Norm returns ‖v‖₂.
func (v Vector) Norm() Number { return v.Dot(v).Sqrt() }

// Axpy adds a·w to v.
func (v Vector) Axpy(a Number, w Vector) {
	w = w[:len(v)]
	for i := 1; i < len(v); i += 2 {
		product := float64(a.Hi * w[i-1])
		sum := Number{v[i-1], v[i]}.Add(Number{product, math.FMA(a.Hi, w[i-1], -product) + (a.Hi*w[i] + a.Lo*w[i-1])})
		v[i-1], v[i] = sum.Hi, sum.Lo
	}
}

// Scale multiplies v by a.
func (v Vector) Scale(a Number) {
	for i := range v.Len() {
		v.Set(i, a.Mul(v.At(i)))
	}
}

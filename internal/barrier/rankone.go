package barrier

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// rankOnes are the dense matrices of a Schur block that are ±aaᵀ, as measurements of a lifted vector
// are. Two of them give (aᵀVb)·(aᵀU⁻¹b), which costs n operations and not n².
type rankOnes struct {
	// Row k of each belongs to the k-th matrix of the block's order: a, Va and U⁻¹a.
	factors, left, right dense.Matrix
	signs                []float64
}

// findRankOnes moves those matrices to the front of the order.
func (s *schur) findRankOnes() {
	const denseEnough = 4
	n := s.cone.n
	var factors []float64
	for at, k := range s.order {
		if len(s.cellsOf(k)) < denseEnough*n {
			break
		}
		factors = append(factors, make([]float64, n)...)
		sign := s.factorOf(factors[len(factors)-n:], k)
		if sign == 0 {
			factors = factors[:len(factors)-n]
			continue
		}
		copy(s.order[len(s.signs)+1:], s.order[len(s.signs):at])
		s.order[len(s.signs)], s.signs = k, append(s.signs, sign)
	}
	if count := len(s.signs); count > 0 {
		s.factors, s.left, s.right = dense.View(count, n, factors), dense.New(count, n), dense.New(count, n)
	}
}

// factorOf sets a, which is zero, so that Aₖ = sign·aaᵀ to rounding. The sign is zero if there is no such a.
func (s *schur) factorOf(a []float64, k int32) (sign float64) {
	cells, rows := s.cellsOf(k), len(s.findSupport(k))
	var pivot cell
	for _, e := range cells {
		if e.i == e.j && math.Abs(e.value) > math.Abs(pivot.value) {
			pivot = e
		}
	}
	if pivot.value == 0 || len(cells) != rows*(rows+1)/2 {
		return 0
	}
	sign, root := math.Copysign(1, pivot.value), math.Sqrt(2*math.Abs(pivot.value))
	for _, e := range cells {
		if e.i == pivot.i || e.j == pivot.i {
			a[e.i+e.j-pivot.i] = sign * e.entry() / root
		}
	}
	for _, e := range cells {
		if math.Abs(e.entry()-sign*a[e.i]*a[e.j]) > 16*rounding*root*root {
			return 0
		}
	}
	return sign
}

func (e cell) entry() float64 {
	if e.i == e.j {
		return 2 * e.value
	}
	return e.value
}

func (s *schur) multiplyFactors() {
	if len(s.signs) > 0 {
		dense.Gemm(dense.N, dense.N, 1, s.factors, s.cone.v, 0, s.left)
		dense.Gemm(dense.N, dense.N, 1, s.factors, s.cone.inverse, 0, s.right)
	}
}

// byFactor is for the matrix at the given place of the order.
func (s *schur) byFactor(line []float64, place int) {
	left, right := s.left.Row(place), s.right.Row(place)
	for at, b := range s.order[place:] {
		sum := 0.0
		if other := place + at; other < len(s.signs) {
			sum = s.signs[other] * simd.Dot(left, s.factors.Row(other)) * simd.Dot(right, s.factors.Row(other))
		} else {
			for _, f := range s.cellsOf(b) {
				sum += f.value * (left[f.i]*right[f.j] + left[f.j]*right[f.i])
			}
		}
		line[at] = s.signs[place] * sum
	}
}

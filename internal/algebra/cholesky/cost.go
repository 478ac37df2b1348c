// Package cholesky factors sparse symmetric matrices as LDLᵀ without pivoting, for many values over
// one pattern: the normal matrix A·diag(w)·Aᵀ ([Analyze]) and quasi-definite ones ([AnalyzeSymmetric]).
//
// It orders by approximate minimum degree, and by nested dissection where that is cheaper. The
// columns of L are then of three kinds:
//
//   - Twigs are the short columns at the bottom of the elimination tree. They are worked on a
//     number at a time, through addresses found in advance. A lone column that hangs on a dense
//     root is a twig at any length.
//   - A supernode is a run of columns with one pattern, stored as a dense panel.
//   - A bundle is a supernode whose columns do not depend on each other, such as the rows of a
//     dense block of data. It has no triangle, so it is eliminated by one matrix product.
package cholesky

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// A Cost is the size of a factor, and the multiply-adds that it takes to compute.
type Cost struct{ Entries, Flops float64 }

// add counts a full trapezoid: width columns, with below more rows under their triangle.
func (c *Cost) add(width, below int) {
	w, b := float64(width), float64(below)
	c.Entries += w * (b + (w+1)/2)
	c.Flops += w * (b*b + b*w + w*w/3) / 2
}

func (c Cost) exceeds(budget Cost) bool { return c.Entries > budget.Entries || c.Flops > budget.Flops }

// Estimate returns the cost of a factor that exceeds the budget. To order a far larger one would take long, so
// it then returns a cost that is too low, and false.
func Estimate(lower *sparse.CSR, budget Cost) (Cost, bool) {
	const far = 4
	most := Cost{Entries: min(far*budget.Entries, maxValues), Flops: math.Inf(1)}
	if t := chooseOrder(graphOf(lower.Start[:lower.Rows+1], lower.Index), lower.Rows, most); t != nil {
		return t.Cost, true
	}
	return most, false
}

package l1

import (
	"slices"

	"github.com/spida-solver/spida/internal/algebra/twofold"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// maxBasis bounds the numbers in the active-set method's factor, and maxBasisWork its work.
	maxBasis, maxBasisWork = 1 << 25, 2e12
	// activeSetInterval is the steps between measurements.
	activeSetInterval = 20
)

// activeSet finishes what float64 cannot, such as raw polynomial features, by the method of Lawson
// and Hanson ("Solving least squares problems", 1974) in twice the precision. It writes x as a sum of
// atoms with positive weights: an atom is a column times a sign, or times a complex phase. A step
// drops the atom whose weight reaches zero first, or adds the one whose dual constraint is violated most.
//
// Every rank holds the whole face, and its own columns.
type activeSet struct {
	*workspace
	face atomFace
	// For each atom, places has its column in this rank's working set or −1, and phases two numbers.
	places []int32
	phases []float64
	// penalty is a slight λ that breaks ties once Ax = b holds.
	penalty float64
	steps   int
	ended   bool

	column           []float64
	widened, product twofold.Vector
}

// atoms estimates how many the solution has.
func (a *activeSet) atoms() float64 {
	return min(float64(a.Rows), a.AllCols, max(a.support*float64(a.Width), 16))
}

// work estimates that of a solve: three steps an atom, each of some eight passes over Q.
func (a *activeSet) work() float64 { return 500 * float64(a.Rows) * a.atoms() * a.atoms() }

func (a *activeSet) fits() bool {
	return float64(a.Rows)*a.atoms() <= maxBasis && a.work() <= maxBasisWork
}

// prepare makes the scratch and, on the first call of a run, the face of the workspace's x.
func (a *activeSet) prepare() {
	if a.column == nil {
		a.column, a.widened, a.product = make([]float64, a.Rows), twofold.NewVector(a.Rows), twofold.NewVector(a.Rows)
	}
	if len(a.face.target) > 0 {
		return
	}
	a.face.target, a.face.dual = twofold.NewVector(a.Rows), twofold.NewVector(a.Rows)
	if a.face.target.Widen(a.target); a.set.Whole {
		full := a.x
		a.set.Clear()
		a.x = nil
		a.startFrom(full)
	}
	a.seed()
}

// seed enters the entries of x that are not zero, one rank's after another's.
func (a *activeSet) seed() {
	for i := 0; ; {
		for i < len(a.x) && !(a.Magnitude(a.x, i) > 0 && finite(a.Magnitude(a.x, i))) {
			i += a.Width
		}
		owner := a.owns(i < len(a.x))
		if a.Max(oneIf(owner)) == 0 || a.face.basis.Len() == a.Rows {
			return
		}
		var re, im, size float64
		if owner {
			re, im = a.At(a.x, i)
			size = a.Modulus(re, im)
		}
		if weight := a.Sum(size); a.enter(owner, i, re/size, im/size) {
			a.face.weights.Set(a.face.basis.Len()-1, twofold.Of(weight))
		}
		if owner {
			i += a.Width
		}
	}
}

func (a *activeSet) step() (measure bool) {
	a.prepare()
	a.steps++
	a.face.solve(a.sigma, max(a.lambda, a.penalty))
	switch blocking := a.face.descend(); {
	case blocking >= 0:
		a.forget(blocking)
	case a.isEquality() && a.penalty == 0 && a.face.dual.Norm().Hi <= 4*rounding*norm(a.target):
		a.settle()
	default:
		a.ended = !a.addAtom() && !a.goesOn()
	}
	// The objective falls at every step, so only rounding can make it take this many.
	longest := 100 * a.Width * a.Width * int(min(float64(a.Rows), a.AllCols)+5)
	a.ended = a.ended || a.steps >= longest || a.face.basis.Q.Len() > 2*maxBasis
	a.readPoint()
	return a.ended || a.steps%activeSetInterval == 0
}

func (a *activeSet) forget(atom int) {
	a.places, a.phases = slices.Delete(a.places, atom, atom+1), slices.Delete(a.phases, 2*atom, 2*atom+2)
}

// slight is the share of b that the penalty may leave in the residual.
func (a *activeSet) slight() float64 { return min(1e-14, a.tol/1000) }

// settle takes what is left of the residual out of b, and starts the penalty.
func (a *activeSet) settle() {
	a.face.target.Axpy(twofold.Of(1), a.face.dual)
	a.penalty = a.slight() * simd.SumSquares(a.target) / simd.AbsSum(a.face.weights)
}

// goesOn is called when no atom improves the face, and reports whether there is more to do. If the
// constraint is still out of reach, the residual is a ray, which may prove too little. The penalty
// leaves the residual λy and takes λ‖y‖² off the objective, which may be too much.
func (a *activeSet) goesOn() bool {
	if a.face.lambda == 0 {
		a.toUser(a.userY, a.y)
		if a.search.check(a.userY); a.search.found || a.sigma > 0 {
			return false
		}
		a.settle()
		return true
	}
	miss := a.penalty * norm(a.y)
	if miss <= 10*a.slight()*norm(a.target) && miss*norm(a.y) <= a.tol/100*simd.AbsSum(a.face.weights) {
		return false
	}
	a.penalty /= 100
	return miss > vanishing*norm(a.target)
}

// addAtom adds the atom whose dual constraint is violated most, and reports whether there is one.
// It looks beyond the working set only when that has none.
func (a *activeSet) addAtom() bool {
	a.face.dual.Round(a.y)
	place, re, im, worst := a.worstInSet()
	for a.Max(worst) == 0 {
		if !a.admitDoubtful() {
			return false
		}
		place, re, im, worst = a.worstInSet()
	}
	return a.enter(a.owns(worst == a.Max(worst)), place, -re/worst, -im/worst)
}

// owns reports whether this is the last rank that offers something.
func (a *activeSet) owns(offers bool) bool {
	rank := float64(a.Group.Rank() + 1)
	return a.Max(oneIf(offers)*rank) == rank
}

// enter adds the atom of the rank that owns it: its column at place, times re + i·im.
func (a *activeSet) enter(owner bool, place int, re, im float64) bool {
	if clear(a.product); owner {
		a.addColumns(a.product, place, re, im)
	} else {
		place, re, im = -1, 0, 0
	}
	a.Group.Sum(a.product)
	leaving, ok := a.face.enter(a.product)
	if leaving >= 0 {
		a.forget(leaving)
	}
	if ok {
		a.places, a.phases = append(a.places, int32(place)), append(a.phases, re, im)
	}
	return ok
}

func (a *activeSet) widen(i int) twofold.Vector {
	clear(a.column)
	a.set.AddColumn(a.column, i, 1)
	a.widened.Widen(a.column)
	return a.widened
}

// addColumns adds to dst the column of the working set at i, times re + i·im.
func (a *activeSet) addColumns(dst twofold.Vector, i int, re, im float64) {
	if dst.Axpy(twofold.Of(re), a.widen(i)); a.Width == 2 {
		dst.Axpy(twofold.Of(im), a.widen(i+1))
	}
}

// readPoint rounds the face's point to the workspace's.
func (a *activeSet) readPoint() {
	weights, total := a.face.weights, simd.AbsSum(a.face.weights)
	clear(a.x)
	for k, i := range a.places {
		t := weights.At(k).Hi
		// An atom that only the penalty or the rounding of b has brought in becomes an exact zero.
		trace := a.penalty > 0 && t*float64(len(a.places)) <= a.tol/8*total && t*a.face.basis.Length(k) <= 100*a.slight()*norm(a.target)
		if i >= 0 && !trace {
			re, im := a.At(a.x, int(i))
			a.SetAt(a.x, int(i), re+t*a.phases[2*k], im+t*a.phases[2*k+1])
		}
	}
	if a.face.dual.Round(a.y); a.face.lambda == 0 {
		clear(a.y)
	}
}

package rpca

import "github.com/spida-solver/spida/internal/algebra/svt"

// maxProjections bounds the passes of one thresholding. It allows for any width.
const maxProjections = 24

// threshold takes the move, and then thresholds the singular values of M by the cheaper route.
// It returns the sums of the move.
func (s *stepper) threshold(move work) (seen [scalarSums]float64) {
	accuracy := svt.Accuracy{Rounding: s.sweeper.precision(), Wanted: s.tol / 100}
	w, t := move, s.pace.threshold
	for range maxProjections {
		byGram := s.gramIsBetter() && s.subspace.GramIsEnough(t, accuracy)
		var total sums
		w.square = byGram && w.move && s.canFuseGram()
		if w.project, w.multiply = !byGram, !byGram; w.move || !byGram {
			total = s.sweeper.pass(w, s.subspace)
			s.in.group.Sum(total.all)
		}
		if w.move {
			seen, w.move = [scalarSums]float64(total.all), false
		}
		if byGram {
			if !w.square {
				total.gram = s.gram.of(s.widenIterate)
			}
			s.subspace.ThresholdGram(total.gram, t)
			s.sweeper.pass(work{project: true}, s.subspace)
			break
		}
		if s.subspace.Threshold(total.imageGram, total.products, t, accuracy) {
			break
		}
	}
	return seen
}

// canFuseGram reports whether the move's own pass should sum MᵀM. Each shard then holds such a matrix, which
// takes a tall M, and rounds it to the sweeper's precision, all but the leading singular values.
func (s *stepper) canFuseGram() bool {
	const widest, leastAspect = 1024, 8
	rest := 1.0
	if values := s.subspace.Values(); len(values) > leading {
		rest = values[leading] / s.pace.threshold
	}
	return s.cols <= widest && s.in.allRows >= leastAspect*float64(s.cols) && s.sweeper.precision()*rest*rest <= s.tol
}

// gramIsBetter picks the Gram route if it is cheaper. Where noise crowds the threshold and the rank is
// growing, it also picks it now and then to find the values that the subspace lags behind.
// In a swing values cross the threshold all the time, and the subspace may lag by one step at most.
func (s *stepper) gramIsBetter() bool {
	const dearest, dearestInSwing, cheapInSwing = 6, 4, 1.5
	cost := s.gramCost()
	if s.pace.swing.active() && cost < dearestInSwing {
		return cost < cheapInSwing || s.pace.steps%2 == 0
	}
	lagging := s.subspace.Crowded() && (s.subspace.Basis().Rows > svt.WidthUnit || s.schedule.misled())
	return cost < 1 || lagging && cost < dearest && s.pace.steps%int(1+2*cost) == 0
}

// gramCost returns the cost of the Gram route over that of the subspace, counted in float64 operations.
func (s *stepper) gramCost() float64 {
	const eigenCost = 15 // An eigen-decomposition of order n takes as long as this many n³ in a product.
	n, p := float64(s.cols), float64(s.subspace.Basis().Rows)
	m, product := s.in.allRows, 2.0
	if !s.pace.double {
		product = 1
	}
	bySubspace := m*(2*product*n*p+(2+product)*p*p) + 5*n*p*p + eigenCost*p*p*p
	squaring := 1.3*n*n + gramPassCost*n
	if s.canFuseGram() {
		squaring = product * n * (n/2 + 3*leading)
	}
	byGram := m*(squaring+product*n*p) + eigenCost*n*n*n
	return byGram / bySubspace
}

// gramPassCost is what a pass of its own for the Gram matrix costs an entry.
const gramPassCost = 40

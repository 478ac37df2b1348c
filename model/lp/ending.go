package lp

import "math"

const (
	// A miss under faint is too small to come from a conflict that a ray could prove.
	faint = 1e-10
	// A run waits up to maxWaits measurements for a ray. A miss that has only just fallen may be stuck
	// too, so it also waits while that costs little: in the first youth steps, or cheapWork entries.
	maxWaits, youth, cheapWork = 4, 32, 3e4
	// A run is at the precision limit when rounding blurs all that is left, and its error has not
	// halved in the last lastStraw steps, nor in the last quarter of the run.
	lastStraw = 120
)

// A trend is the value that a figure last halved to, and the step at which it did.
type trend [2]float64

func (t *trend) note(value float64, step int) {
	if value < t[0]/2 {
		t[0], t[1] = value, float64(step)
	}
}

// age returns the steps since the figure halved.
func (t *trend) age(step int) int { return step - int(t[1]) }

// ending is what a solver remembers to decide that a run is over. It is part of a checkpoint.
type ending struct {
	rowTrend, columnTrend, errorTrend trend
	waits                             int
}

func newEnding() ending {
	fresh := trend{math.Inf(1)}
	return ending{rowTrend: fresh, columnTrend: fresh, errorTrend: fresh}
}

func (e *ending) note(a *assessment, step int) {
	e.rowTrend.note(a.worstRow, step)
	e.columnTrend.note(a.worstColumn, step)
	e.errorTrend.note(a.Error, step)
}

// mayHaveRay is false once each side has been met, at some time, more closely than a ray would allow.
func (e *ending) mayHaveRay() bool { return max(e.rowTrend[0], e.columnTrend[0]) > faint }

// waitsForRay reports whether a point within the tolerance should wait. A problem that is only just
// infeasible or unbounded looks solved, but for a miss that has stopped shrinking.
func (s *solver) waitsForRay() bool {
	cheap := s.steps < youth || float64(s.steps)*s.reduced.total(float64(s.reduced.columns.Nonzeros())) < cheapWork
	stuck := func(miss float64, t *trend) bool {
		return t[0] > faint && (cheap || miss < 4*t[0] && t.age(s.steps) > s.steps/5)
	}
	return s.waits < maxWaits && (stuck(s.measured.worstRow, &s.rowTrend) || stuck(s.measured.worstColumn, &s.columnTrend))
}

// atPrecisionLimit reports whether more steps would be in vain.
func (s *solver) atPrecisionLimit() bool {
	blurred := s.measured.clearError <= s.tol || s.errorTrend[0] <= blur
	return blurred && s.errorTrend.age(s.steps) > max(lastStraw, s.steps/4)
}

package saddle

import "github.com/spida-solver/spida/internal/algebra/vector"

// An average is the weighted mean of the points (x, ỹ) after each step.
type average struct {
	*saddle
	sumX, sumY []float64
	weight     float64
	point      *point
}

func newAverage(s *saddle) *average {
	return &average{saddle: s, sumX: make([]float64, s.primal.n), sumY: make([]float64, s.dual.n), point: s.newPoint()}
}

func (a *average) add(p *point, weight float64) {
	vector.Axpby(a.sumX, 1, a.sumX, weight, p.x)
	vector.Axpby(a.sumY, 1, a.sumY, weight, p.trialY)
	a.weight += weight
}

func (a *average) reset() {
	clear(a.sumX)
	clear(a.sumY)
	a.weight = 0
}

// mean returns the average with all its products but aty. It is valid until the next call.
func (a *average) mean() *point {
	vector.Scale(a.point.x, 1/a.weight, a.sumX)
	vector.Scale(a.point.y, 1/a.weight, a.sumY)
	copy(a.point.trialY, a.point.y)
	a.derive(a.point)
	return a.point
}

func (a *average) state(fields map[string]any) {
	fields["sumX"], fields["sumY"], fields["sumWeight"] = a.sumX, a.sumY, &a.weight
}

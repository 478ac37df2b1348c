package stated

import (
	"slices"

	"github.com/spida-solver/spida/model/conic"
	"github.com/spida-solver/spida/model/lp"
)

// Result returns r for the model's own rows and columns. A row in a cone has a dual like any other, and
// the reduced costs of a cone's columns are that cone's dual. A matrix's dual is a matrix, entry by entry.
func (t *Translation) Result(r *conic.Result) *lp.Result {
	m, n := t.model, t.model.A.Cols
	own := &lp.Result{X: r.X[:n], ReducedCosts: slices.Clone(r.ReducedCosts[:n]), Y: t.rowDuals(r.Y, r.Z)}
	own.Summary, own.MaxViolation, own.Activity = r.Summary, r.MaxViolation, m.activity(own.X)
	for _, e := range t.copies {
		own.ReducedCosts[e.Col] += e.Value * r.Z[e.Row]
	}
	m.halveOffDiagonals(own.ReducedCosts, true)
	for _, c := range t.squared {
		own.Y[c.row] = c.weight(r.Z) / (2 * c.height(r.Slack))
	}
	if r.PrimalRay != nil {
		own.PrimalRay = r.PrimalRay[:n]
	}
	if r.DualRay != nil || r.ConeRay != nil {
		own.DualRay = t.rowDuals(r.DualRay, r.ConeRay)
		for _, c := range t.squared {
			own.DualRay[c.row] = c.weight(r.ConeRay)
		}
	}
	return own
}

func (t *Translation) rowDuals(y, z []float64) []float64 {
	duals := make([]float64, len(t.place))
	for i, place := range t.place {
		if place >= 0 {
			duals[i] = y[place]
		} else {
			duals[i] = t.factor[i] * z[^place]
		}
	}
	t.model.halveOffDiagonals(duals, false)
	return duals
}

// halveOffDiagonals shares the dual of a member that stands for two entries of a matrix between them.
func (m *Model) halveOffDiagonals(duals []float64, ofColumns bool) {
	for _, c := range m.Cones {
		if c.Kind != Semidefinite || c.OfColumns != ofColumns {
			continue
		}
		for i := range c.order() {
			for j := range i {
				duals[c.First+Place(i, j)] /= 2
			}
		}
	}
}

func (m *Model) activity(x []float64) []float64 {
	activity := make([]float64, m.A.Rows)
	columnsOf(m.A).MulTransVec(activity, x)
	m.AddOffset(activity)
	for _, q := range m.QuadraticRows {
		for _, e := range q.Terms {
			activity[q.Row] += e.Value * x[e.Row] * x[e.Col]
		}
	}
	return activity
}

package conic_test

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/conic"
)

// outside returns about how far v is from the cone, or from its dual.
func outside(c conic.Cone, v []float64, dual bool) float64 {
	switch c.Kind {
	case conic.SecondOrder:
		return floats.Norm(v[1:], 2) - v[0]
	case conic.Rotated:
		return math.Hypot((v[0]-v[1])/math.Sqrt2, floats.Norm(v[2:], 2)) - (v[0]+v[1])/math.Sqrt2
	case conic.Semidefinite:
		a := mat.NewSymDense(c.Size, nil)
		for i := range c.Size {
			for j := range i {
				a.SetSym(i, j, v[i*(i+1)/2+j]/math.Sqrt2)
			}
			a.SetSym(i, i, v[i*(i+3)/2])
		}
		var eigen mat.EigenSym
		eigen.Factorize(a, false)
		return -eigen.Values(nil)[0]
	}
	// The others are judged by the least move along an interior direction that brings them in.
	for move := 1e-300; ; move = max(4*move, 1e-14*floats.Norm(v, 2)) {
		x, y, z := v[0]+move, v[1]+move, v[2]
		switch {
		case c.Kind == conic.Power && dual:
			x, y = x/c.Exponent, y/(1-c.Exponent)
		case c.Kind == conic.Exponential && dual:
			x, y, z = v[0]-v[1]-2*move, move-v[0], z+move
		case c.Kind == conic.Exponential:
			x, z = v[0]-move, z+move
		}
		if c.Kind == conic.Power && math.Pow(x, c.Exponent)*math.Pow(y, 1-c.Exponent) >= math.Abs(z) ||
			c.Kind == conic.Exponential && y > 0 && y*math.Exp(x/y) <= z {
			return move
		}
	}
}

// times returns the rows' products with x, and the sums of their terms' magnitudes.
func times(rows [][]float64, x []float64) (product, terms []float64) {
	product, terms = make([]float64, len(rows)), make([]float64, len(rows))
	for i, row := range rows {
		for j, entry := range row {
			product[i], terms[i] = product[i]+entry*x[j], terms[i]+math.Abs(entry*x[j])
		}
	}
	return product, terms
}

func (p program) inCones(what string, v, terms []float64, dual bool, share, floor float64) error {
	for k, c := range p.cones {
		if by := outside(c, v[:c.Rows()], dual); by > share*floats.Norm(terms[:c.Rows()], 2)+floor {
			return fmt.Errorf("%s is outside cone %d by %g", what, k, by)
		}
		v, terms = v[c.Rows():], terms[c.Rows():]
	}
	return nil
}

// balanced checks that gradient = Aᵀy + Gᵀz, to a share of the largest term.
func (p program) balanced(what string, gradient, y, z []float64, share float64) error {
	var worst, largest float64
	for j, miss := range gradient {
		largest = max(largest, math.Abs(miss))
		for i, row := range append(p.a[:len(p.a):len(p.a)], p.g...) {
			term := row[j] * append(y[:len(y):len(y)], z...)[i]
			miss, largest = miss-term, max(largest, math.Abs(term))
		}
		worst = max(worst, math.Abs(miss))
	}
	if worst > share*largest+1e-3*share*math.Abs(p.constant) {
		return fmt.Errorf("%s misses its equations by %g, of %g", what, worst, largest)
	}
	return p.inCones(what, z, z, true, 1e-9, 0)
}

// verify recomputes the proof that comes with a result.
func (p program) verify(r *conic.Result) error {
	switch r.Status {
	case spida.Infeasible:
		if value := floats.Dot(r.DualRay, p.b) - floats.Dot(r.ConeRay, p.h); !(value > 0) {
			return fmt.Errorf("the dual ray's value is %g", value)
		}
		p.constant = 0
		return p.balanced("the dual ray", make([]float64, len(p.cost)), r.DualRay, r.ConeRay, 1e-8)
	case spida.Unbounded:
		moved, terms := times(p.a, r.PrimalRay)
		if floats.Norm(moved, 2) > 1e-9*floats.Norm(terms, 2) || !(floats.Dot(p.cost, r.PrimalRay) < 0) {
			return fmt.Errorf("the primal ray moves the equalities by %v, and the cost by %g", moved, floats.Dot(p.cost, r.PrimalRay))
		}
		moved, terms = times(p.g, r.PrimalRay)
		if err := p.inCones("the primal ray", moved, terms, false, 1e-9, 1e-9*floats.Norm(r.PrimalRay, 2)); err != nil {
			return err
		}
	case spida.Optimal:
		gradient, _ := times(p.p, r.X)
		gradient = append(gradient, make([]float64, len(p.cost)-len(gradient))...)
		floats.Add(gradient, p.cost)
		for _, row := range p.p {
			p.constant = max(math.Abs(p.constant), 10*floats.Norm(row, inf))
		}
		if err := p.balanced("the multiplier", gradient, r.Y, r.Z, 1e-4); err != nil {
			return err
		}
	default:
		return nil
	}
	activity, terms := times(p.a, r.X)
	for i, b := range p.b {
		if miss := math.Abs(activity[i] - b); miss > r.MaxViolation+1e-14*terms[i] || miss > 1e-5*floats.Norm(p.a[i], inf)+1e-14*terms[i] {
			return fmt.Errorf("row %d is missed by %g, and the worst by %g", i, miss, r.MaxViolation)
		}
	}
	slack, terms := times(p.g, r.X)
	floats.Add(slack, p.h)
	return p.inCones("the slack", slack, terms, false, 1e-12, 10*r.MaxViolation+1e-12*floats.Norm(p.h, 2))
}

package prox

import (
	"cmp"
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
)

type triple = [3]float64

// A smallCone is a cone of three coordinates.
type smallCone interface {
	// split returns the projections of v onto the cone and onto its polar. The largest entry of v is near one.
	split(v triple) (inside, polar triple)
	add(to *expand.Builder, x, y, z expand.Vector)
}

// triples is the set in which each consecutive triple is in a cone, or in its polar.
type triples struct {
	cone  smallCone
	polar bool
}

// coneTriples is the side that states its expansion. That of the polar follows by duality.
type coneTriples struct{ triples }

func triplesPair(cone smallCone, fault error) *pair {
	return &pair{primal: coneTriples{triples{cone, false}}, dual: triples{cone, true}, check: func(n int) error {
		if n%3 != 0 {
			return cmp.Or(fault, fmt.Errorf("a vector of length %d does not hold triples", n))
		}
		return fault
	}}
}

// project returns the projection of v, and the largest entry of what is left as a share of that of v.
func (t triples) project(v triple) (nearest triple, miss float64) {
	size := max(math.Abs(v[0]), math.Abs(v[1]), math.Abs(v[2]))
	if size < 0x1p-1000 {
		return triple{}, 0
	}
	_, exponent := math.Frexp(size)
	unit := math.Ldexp(1, exponent-1)
	nearest, rest := t.cone.split(triple{v[0] / unit, v[1] / unit, v[2] / unit})
	if t.polar {
		nearest, rest = rest, nearest
	}
	return triple{unit * nearest[0], unit * nearest[1], unit * nearest[2]}, max(math.Abs(rest[0]), math.Abs(rest[1]), math.Abs(rest[2]))
}

type tripleArgs struct {
	triples
	dst, v []float64
}

var (
	tripleProx = vector.NewLoop(func(a *tripleArgs, lo, hi int) {
		for at := 3 * lo; at < 3*hi; at += 3 {
			*(*triple)(a.dst[at:]), _ = a.project(triple(a.v[at:]))
		}
	})
	tripleValue = vector.NewSum(func(a *tripleArgs, lo, hi int) float64 {
		for at := 3 * lo; at < 3*hi; at += 3 {
			if _, miss := a.project(triple(a.v[at:])); !(miss <= rounding) {
				return inf
			}
		}
		return 0
	})
)

func (t triples) Value(x []float64) float64 {
	return tripleValue.Run(len(x)/3, 8*iterative, tripleArgs{t, nil, x})
}

func (t triples) Prox(dst, v []float64, _ float64) {
	tripleProx.Run(len(v)/3, 8*iterative, tripleArgs{t, dst, v})
}

func (t triples) Reach(x []float64) float64 { return reachInCone(t.Value(x)) }
func (triples) groups(n int) []int32        { return grouping{size: 3, adjacent: true}.groups(n) }

func (t coneTriples) expandCones(to *expand.Builder, v expand.Vector) {
	x, y, z := v.Thirds()
	t.cone.add(to, x, y, z)
}

package stated

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/model/conic"
)

// A Kind is a family of cones, with its members s in the order of the Conic Benchmark Format.
type Kind int

// The kinds. β is a cone's Weights, scaled to sum to one, and t is the members that have no weight.
const (
	SecondOrder     Kind = iota // s₀ ≥ ‖(s₁, …)‖
	Rotated                     // 2s₀s₁ ≥ ‖(s₂, …)‖²
	Exponential                 // s₀ ≥ s₁·exp(s₂/s₁)
	DualExponential             // e·s₀ ≥ −s₂·exp(s₁/s₂)
	Power                       // ∏ sᵢ^βᵢ ≥ ‖t‖
	DualPower                   // ∏ (sᵢ/βᵢ)^βᵢ ≥ ‖t‖
	Semidefinite                // the entries of a symmetric matrix, each at its Place
)

// A Cone holds some rows, or some columns. No row is in two cones, nor has bounds besides.
type Cone struct {
	Kind      Kind
	Name      string
	OfColumns bool
	// The members are the Size from First on, unless Members lists them.
	First, Size int
	Members     []int
	Weights     []float64
}

// MaxOrder is the largest order of a symmetric matrix. Its entries can be counted in 32 bits.
const MaxOrder = 46340

// Triangle returns the number of members of a semidefinite cone.
func Triangle(order int) int { return order * (order + 1) / 2 }

// Place returns where entry (i, j) is among them.
func Place(i, j int) int { return Triangle(max(i, j)) + min(i, j) }

// AppendEntryNames appends name[i,j] for each of them, counting from base.
func AppendEntryNames(names []string, name string, order, base int) []string {
	for i := range order {
		for j := range i + 1 {
			names = append(names, fmt.Sprintf("%s[%d,%d]", name, i+base, j+base))
		}
	}
	return names
}

// Check reports a size that the kind does not allow.
func (c *Cone) Check() error {
	least := max(1, len(c.Weights))
	if c.Kind == Rotated {
		least = 2
	}
	switch {
	case (c.Kind == Exponential || c.Kind == DualExponential) && c.Size != 3:
		return fmt.Errorf("an exponential cone has 3 members, and this one has %d", c.Size)
	case c.Size < least:
		return fmt.Errorf("the cone needs at least %d members, and has %d", least, c.Size)
	}
	return nil
}

// member returns a multiple of the cone's member k.
func (c *Cone) member(k int, factor float64) source {
	s := source{from: ownRow, index: c.First + k, factor: factor}
	if c.Members != nil {
		s.index = c.Members[k]
	}
	if c.OfColumns {
		s.from = ownColumn
	}
	return s
}

func (c *Cone) members(from int) []source {
	list := make([]source, c.Size-from)
	for k := range list {
		list[k] = c.member(from+k, 1)
	}
	return list
}

func (c *Cone) order() int { return int(math.Sqrt(float64(2 * c.Size))) }

// addCone states c in the solver's cones.
func (t *Translation) addCone(c *Cone) {
	switch c.Kind {
	case SecondOrder:
		t.cone(conic.Cone{Kind: conic.SecondOrder, Name: c.Name}, c.members(0)...)
	case Rotated:
		t.cone(conic.Cone{Kind: conic.Rotated, Name: c.Name}, c.members(0)...)
	case Exponential:
		t.cone(conic.Cone{Kind: conic.Exponential, Name: c.Name}, c.member(2, 1), c.member(1, 1), c.member(0, 1))
	case DualExponential:
		t.cone(conic.Cone{Kind: conic.Exponential, Name: c.Name}, c.member(1, -1), c.member(2, -1), c.member(0, math.E))
	case Power, DualPower:
		t.addPower(c)
	case Semidefinite:
		t.Problem.Cones = append(t.Problem.Cones, conic.Cone{Kind: conic.Semidefinite, Size: c.order(), Name: c.Name})
		for i := range c.order() {
			for j := range i {
				t.coneRow(c.member(Place(i, j), math.Sqrt2))
			}
			t.coneRow(c.member(Place(i, i), 1))
		}
	}
}

// addPower splits a power cone of any width into a second-order cone and power cones of three rows.
func (t *Translation) addPower(c *Cone) {
	all, norm := c.members(0), conic.Cone{Kind: conic.SecondOrder, Name: c.Name}
	bases, rest := all[:len(c.Weights)], all[len(c.Weights):]
	if total := floats.Sum(c.Weights); c.Kind == DualPower {
		for k, weight := range c.Weights {
			bases[k].factor = total / weight
		}
	}
	switch {
	case len(bases) == 1:
		t.cone(norm, all...)
	case len(rest) == 0:
		for _, base := range bases {
			t.cone(norm, base)
		}
	case len(rest) == 1:
		t.boundMean(c.Name, bases, c.Weights, rest[0])
	default:
		length := t.newColumn()
		t.cone(norm, append([]source{length}, rest...)...)
		t.boundMean(c.Name, bases, c.Weights, length)
	}
}

// boundMean keeps |least| under the weighted geometric mean of two or more bases, by halving them.
func (t *Translation) boundMean(name string, bases []source, weights []float64, least source) {
	mean := func(from, to int) source {
		if to == from+1 {
			return bases[from]
		}
		part := t.newColumn()
		t.boundMean(name, bases[from:to], weights[from:to], part)
		return part
	}
	half := len(bases) / 2
	exponent := floats.Sum(weights[:half]) / floats.Sum(weights)
	t.cone(conic.Cone{Kind: conic.Power, Exponent: exponent, Name: name}, mean(0, half), mean(half, len(bases)), least)
}

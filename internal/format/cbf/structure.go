package cbf

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spida-solver/spida/internal/format/number"
	"github.com/spida-solver/spida/internal/format/stated"
)

// A side is the variables, or the constraints.
type side struct {
	scalars, entries int
	signs            []sign
	cones            []stated.Cone
	matrices         []symmetric
}

// A sign keeps the scalars in [from, to) at or above zero, at or below it, or both.
type sign struct {
	from, to     int
	lower, upper bool
}

// A symmetric matrix has its entries from first on, counted after the scalars.
type symmetric struct{ first, order int }

func (s *side) size() int { return s.scalars + s.entries }

var kinds = map[string]stated.Kind{
	"Q": stated.SecondOrder, "QR": stated.Rotated, "EXP": stated.Exponential, "EXP*": stated.DualExponential,
	"POW": stated.Power, "POW*": stated.DualPower,
}

func (p *parser) checkSize() {
	if p.hasData {
		p.fail("%s must come before the coefficients", p.section)
	}
	p.check(stated.CheckSize(p.rows.size(), p.columns.size()))
}

func (p *parser) readDomains(s *side) {
	p.nextLine()
	s.scalars = p.count()
	p.checkSize()
	first := 0
	p.each(p.count(), func() {
		name := strings.ToUpper(string(p.word()))
		size := p.count()
		switch name {
		case "F":
		case "L+", "L-", "L=":
			s.signs = append(s.signs, sign{first, first + size, name != "L-", name != "L+"})
		default:
			c := p.cone(name)
			c.First, c.Size = first, size
			p.check(c.Check())
			s.cones = append(s.cones, c)
		}
		first += size
	})
	if first != s.scalars {
		p.fail("the cones of %s have %d members in all, and its first line says %d", p.section, first, s.scalars)
	}
}

// cone returns the cone of a name such as Q or @0:POW.
func (p *parser) cone(name string) stated.Cone {
	set, family, hasSet := strings.Cut(name, ":")
	if !hasSet {
		family = name
	}
	kind, known := kinds[family]
	if !known || hasSet != (kind == stated.Power || kind == stated.DualPower) {
		p.fail("%s is not a cone of CBF 3", number.Quote([]byte(name)))
	}
	if !hasSet || p.err != nil {
		return stated.Cone{Kind: kind}
	}
	sets := p.weights[family+"CONES"]
	k, err := strconv.Atoi(strings.TrimPrefix(set, "@"))
	if err != nil || k < 0 || k >= len(sets) {
		p.fail("%s is not among the %d that %sCONES has declared", number.Quote([]byte(name)), len(sets), family)
		return stated.Cone{}
	}
	return stated.Cone{Kind: kind, Weights: sets[k]}
}

func (p *parser) readWeights() {
	p.nextLine()
	sets, total := p.count(), p.count()
	p.each(sets, func() {
		var weights []float64
		p.each(p.count(), func() {
			if weights = append(weights, p.value()); weights[len(weights)-1] <= 0 {
				p.fail("a power cone's weights must be positive")
			}
		})
		if total -= len(weights); len(weights) == 0 {
			p.fail("a power cone needs a weight")
		}
		p.weights[p.section] = append(p.weights[p.section], weights)
	})
	if total != 0 {
		p.fail("%s does not have as many weights as its first line says", p.section)
	}
}

func (p *parser) readOrders(s *side) {
	p.list(func() {
		order := p.index("a matrix's order", stated.MaxOrder+1)
		if order == 0 {
			p.fail("a matrix's order is 0")
		}
		s.matrices = append(s.matrices, symmetric{s.entries, order})
		s.entries += stated.Triangle(order)
	})
	p.checkSize()
}

// apply sets the bounds that the linear cones stand for, and returns the other cones.
func (s *side) apply(lower, upper []float64, ofColumns bool) []stated.Cone {
	for _, sign := range s.signs {
		if sign.lower {
			clear(lower[sign.from:sign.to])
		}
		if sign.upper {
			clear(upper[sign.from:sign.to])
		}
	}
	cones := s.cones
	for _, m := range s.matrices {
		cones = append(cones, stated.Cone{Kind: stated.Semidefinite, First: s.scalars + m.first, Size: stated.Triangle(m.order)})
	}
	for k := range cones {
		cones[k].OfColumns = ofColumns
	}
	s.signs, s.cones = nil, nil
	return cones
}

// names are those of the format's manual: x0 and X0[i,j] for variables, g0 and G0[i,j] for constraints.
func (s *side) names(letter string) (names []string) {
	for k := range s.scalars {
		names = append(names, letter+strconv.Itoa(k))
	}
	for k, m := range s.matrices {
		names = stated.AppendEntryNames(names, fmt.Sprint(strings.ToUpper(letter), k), m.order, 0)
	}
	return names
}

package neon

import (
	"maps"
	"slices"
)

type set map[register]bool

// walkBack visits each instruction, last to first, with the registers that are live after it.
// What only needless instructions read is not live.
func (p *program) walkBack(visit func(in *instruction, live set)) {
	atLabel := map[string]set{}
	sweep := func(visit func(*instruction, set)) (grew bool) {
		live := set{}
		for _, in := range slices.Backward(p.code) {
			if in.ends {
				clear(live)
			}
			maps.Copy(live, atLabel[in.target])
			visit(in, live)
			if in.label != "" && len(live) > len(atLabel[in.label]) {
				atLabel[in.label], grew = maps.Clone(live), true
			}
			if !in.needless(live) {
				in.stepBack(live)
			}
		}
		return grew
	}
	for grew := true; grew; {
		grew = sweep(func(*instruction, set) {})
	}
	sweep(visit)
}

func (in *instruction) stepBack(live set) {
	for _, u := range in.uses {
		if u.written {
			delete(live, u.register)
		}
	}
	for _, u := range in.uses {
		if u.read && u.register != stack {
			live[u.register] = true
		}
	}
}

// prune removes the instructions whose results are never used, such as the upper half of a total.
func (p *program) prune() {
	needless := map[*instruction]bool{}
	p.walkBack(func(in *instruction, live set) { needless[in] = in.needless(live) })
	p.code = slices.DeleteFunc(p.code, func(in *instruction) bool { return needless[in] })
}

// A graph joins the registers that cannot have the same number.
type graph map[register]set

func (g graph) join(a, b register) {
	if a == b || a.isVector() != b.isVector() {
		return
	}
	for _, pair := range [][2]register{{a, b}, {b, a}} {
		if g[pair[0]] == nil {
			g[pair[0]] = set{}
		}
		g[pair[0]][pair[1]] = true
	}
}

func (p *program) conflicts() graph {
	g := graph{}
	p.walkBack(func(in *instruction, live set) {
		for _, u := range in.uses {
			if !u.written {
				continue
			}
			for other := range live {
				if !in.copies || other != in.uses[1].register {
					g.join(u.register, other)
				}
			}
			for _, other := range in.uses {
				if other.written {
					g.join(u.register, other.register)
				}
			}
		}
	})
	return g
}

// costs estimates how often each register is used, from the depth of the loops round its uses.
func (p *program) costs() map[register]float64 {
	weights, labels := slices.Repeat([]float64{1}, len(p.code)), map[string]int{}
	for i, in := range p.code {
		if in.label != "" {
			labels[in.label] = i
		} else if start, isLoop := labels[in.target]; isLoop {
			for j := start; j <= i; j++ {
				weights[j] *= 8
			}
		}
	}
	costs := map[register]float64{}
	for i, in := range p.code {
		for _, u := range in.uses {
			costs[u.register] += weights[i]
		}
	}
	return costs
}

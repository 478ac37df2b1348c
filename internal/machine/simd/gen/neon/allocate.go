package neon

import (
	"cmp"
	"maps"
	"slices"
)

// Registers are allocated by colouring, after Chaitin, "Register allocation and spilling via graph
// coloring", 1982.

// integerNumbers leaves out R18, which macOS and Windows own, and R27 to R30, which Go does.
var integerNumbers = []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 19, 20, 21, 22, 23, 24, 25, 26}

var vectorNumbers = []int{
	0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31,
}

// allocate numbers the registers, and keeps on the stack those that do not fit.
func (p *program) allocate() map[register]int {
	p.prune()
	p.coalesce(p.conflicts())
	original := p.registers + 1
	for {
		g := p.conflicts()
		number, stuck := p.colour(g)
		if stuck == stack {
			return number
		}
		costs := p.costs()
		candidates := append(slices.Sorted(maps.Keys(g[stuck])), stuck)
		candidates = slices.DeleteFunc(candidates, func(v register) bool { return v > original })
		p.spill(slices.MinFunc(candidates, func(a, b register) int {
			return cmp.Compare(costs[a]/float64(len(g[a])), costs[b]/float64(len(g[b])))
		}))
	}
}

// coalesce makes one register of the two in a move, wherever they do not conflict.
func (p *program) coalesce(g graph) {
	merged := map[register]register{}
	find := func(v register) register {
		for merged[v] != 0 {
			v = merged[v]
		}
		return v
	}
	p.code = slices.DeleteFunc(p.code, func(in *instruction) bool {
		if !in.copies {
			return false
		}
		dst, src := find(in.uses[0].register), find(in.uses[1].register)
		if dst != src && !g[dst][src] {
			merged[dst] = src
			for other := range g[dst] {
				g.join(src, other)
			}
		}
		return find(dst) == src
	})
	for _, in := range p.code {
		for i, u := range in.uses {
			in.uses[i].register = find(u.register)
		}
	}
}

// colour numbers the registers in the order of their first use. It returns the first one for which
// no number is left, or else stack.
func (p *program) colour(g graph) (number map[register]int, stuck register) {
	number = map[register]int{}
	for _, in := range p.code {
		for _, u := range in.uses {
			if _, done := number[u.register]; done || u.register == stack {
				continue
			}
			var taken [32]bool
			for other := range g[u.register] {
				if n, done := number[other]; done {
					taken[n] = true
				}
			}
			numbers := integerNumbers
			if u.isVector() {
				numbers = vectorNumbers
			}
			free := slices.IndexFunc(numbers, func(n int) bool { return !taken[n] })
			if free < 0 {
				return nil, u.register
			}
			number[u.register] = numbers[free]
		}
	}
	return number, stack
}

// spill moves v to the stack. Each instruction that uses it gets a register of its own.
func (p *program) spill(v register) {
	slot, load, store := address{base: stack, offset: max(p.frame, localsStart)}, loadX, storeX
	if v.isVector() {
		load, store = loadQ, storeQ
	}
	p.frame = slot.offset + 16
	code := p.code
	p.code = nil
	for _, in := range code {
		own, read, written := p.newInteger()+v&1, false, false
		for i, u := range in.uses {
			if u.register == v {
				in.uses[i].register, read, written = own, read || u.read, written || u.written
			}
		}
		if read {
			p.transfer(load, own, slot)
		}
		p.code = append(p.code, in)
		if written {
			p.transfer(store, own, slot)
		}
	}
}

package neon

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
)

func memoryRules() map[string]rule {
	widen := func(t transfer) rule {
		return func(r *routine, o []operand.Op) { r.access(t, r.integer(o[1]), o[0]) }
	}
	prefetch := func(level uint32) rule {
		t := transfer{text: fmt.Sprintf("prfm pldl%dkeep", level), word: 0xf9800000 | (level-1)<<1, size: 8}
		return func(r *routine, o []operand.Op) { r.access(t, 0, o[0]) }
	}
	all := map[string]rule{
		"MOVQ": func(r *routine, o []operand.Op) {
			if v := r.integerValue(o[0]); operand.IsMem(o[1]) {
				r.access(storeX, v, o[1])
			} else {
				r.move(r.integer(o[1]), v)
			}
		},
		"MOVL":       (*routine).moveWord,
		"MOVLQZX":    (*routine).moveWord,
		"MOVLQSX":    widen(transfer{"ldrsw x{d}", 0xb9800000, 4, "MOVW %s, R{d}"}),
		"MOVWQZX":    widen(transfer{"ldrh w{d}", 0x79400000, 2, "MOVHU %s, R{d}"}),
		"MOVBQZX":    widen(transfer{"ldrb w{d}", 0x39400000, 1, "MOVBU %s, R{d}"}),
		"PREFETCHT0": prefetch(1),
		"PREFETCHT1": prefetch(2),
		"PREFETCHT2": prefetch(3),
		"VMOVQ": func(r *routine, o []operand.Op) {
			if operand.IsXMM(o[1]) {
				r.set(o[1], r.result(0x9e670000, "fmov d{d}, x{n}", r.integerValue(o[0])))
			} else {
				r.emit(0x9e660000, "fmov x{d}, d{n}", r.integer(o[1]), r.vector(o[0], 0))
			}
		},
		"VMOVHPD": func(r *routine, o []operand.Op) {
			if len(o) == 2 {
				r.transferLane(double, true, r.vector(o[0], 0), 1, r.pointer(r.flatten(r.address(o[1]))), false)
				return
			}
			v := r.copyOf(r.vector(o[1], 0))
			r.transferLane(double, false, v, 1, r.pointer(r.flatten(r.address(o[0]))), false)
			r.set(o[2], v)
		},
		LoadFirst: func(r *routine, o []operand.Op) {
			values := []register{r.zero(), r.zero()}[:halves(o[3])]
			r.transferFirst(false, values, o)
			r.set(o[3], values...)
		},
		StoreFirst: func(r *routine, o []operand.Op) { r.transferFirst(true, r.values(o[3], halves(o[3])), o) },
	}
	for _, f := range precisions {
		for _, opcode := range []string{"VMOVU", "VMOVA", "VMOVNT"} {
			all[opcode+f.packed] = (*routine).moveVector
		}
		all["VBROADCAST"+f.scalar] = f.broadcast
		all["VMOV"+f.scalar] = func(r *routine, o []operand.Op) {
			if operand.IsMem(o[0]) {
				r.set(o[1], f.first(r, o[0]))
			} else {
				r.access(f.store, r.vector(o[0], 0), o[1])
			}
		}
	}
	return all
}

func (r *routine) moveWord(o []operand.Op) {
	switch {
	case operand.IsMem(o[0]):
		r.access(loadW, r.integer(o[1]), o[0])
	case operand.IsMem(o[1]):
		r.access(storeW, r.integerValue(o[0]), o[1])
	default:
		r.emit(0x2a0003e0, "mov w{d}, w{m}", r.integer(o[1]), r.integerValue(o[0]))
	}
}

// values returns the first count halves of a vector in registers or in memory.
func (r *routine) values(o operand.Op, count int) []register {
	if !operand.IsMem(o) {
		return []register{r.vector(o, 0), r.vector(o, 1)}[:count]
	}
	values := []register{r.newVector(), r.newVector()}[:count]
	r.transferHalves(loadQ, values, o)
	return values
}

func (r *routine) moveVector(o []operand.Op) {
	if operand.IsMem(o[1]) {
		r.transferHalves(storeQ, r.values(o[0], halves(o[0])), o[1])
	} else {
		r.set(o[1], r.values(o[0], halves(o[1]))...)
	}
}

// first returns a register whose first lane is that of a vector, or a number in memory.
func (f precision) first(r *routine, o operand.Op) register {
	if !operand.IsMem(o) {
		return r.vector(o, 0)
	}
	v := r.newVector()
	r.access(f.load, v, o)
	return v
}

func (f precision) broadcast(r *routine, o []operand.Op) {
	var v register
	switch {
	case r.isFactor(o[1]):
		v = f.first(r, o[0])
	case operand.IsMem(o[0]) && !isArgument(o[0]):
		v = r.result(0x4d40c800|f.bit>>12, f.spell("ld1r { v{d}.T }, [x{n}]"), r.pointer(r.flatten(r.address(o[0]))))
	default:
		v = r.result(0x4e000400|uint32(f.size)<<16, f.spell("dup v{d}.T, v{n}.E[0]"), f.first(r, o[0]))
	}
	r.set(o[1], []register{v, v}[:halves(o[1])]...)
}

// transferLane loads or stores one lane, and may then advance the pointer past it.
func (p *program) transferLane(f precision, store bool, v register, lane int, pointer register, advance bool) {
	word, text := uint32(0x0d408000), "ld1 { v{D}.E }"
	if store {
		word, text = 0x0d008000, "st1 { v{t}.E }"
	}
	offset := uint32(lane * f.size)
	word |= f.bit>>12 | offset/8<<30 | offset%8/4<<12
	if advance {
		p.emit(word|0x9f0000, fmt.Sprintf("%s[%d], [x{N}], #%d", f.spell(text), lane, f.size), v, pointer)
	} else {
		p.emit(word, fmt.Sprintf("%s[%d], [x{n}]", f.spell(text), lane), v, pointer)
	}
}

// transferFirst goes lane by lane, since NEON has no masked loads or stores.
func (r *routine) transferFirst(store bool, values []register, o []operand.Op) {
	f := single
	if mustConstant(o[2]) == double.size {
		f = double
	}
	pointer, done, lanes := r.pointer(r.flatten(r.address(o[0]))), r.newLabel(), 16/f.size
	for lane := range lanes * len(values) {
		r.branch(fmt.Sprintf("TBZ $%d, R{t},", 8*lane), done, r.integer(o[1]))
		r.transferLane(f, store, values[lane/lanes], lane%lanes, pointer, true)
	}
	r.label(done)
}

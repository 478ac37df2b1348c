package neon

import "github.com/mmcloughlin/avo/operand"

// shuffleRules has the instructions that move numbers between lanes. To move a whole half is only
// to rename a register.
func shuffleRules() map[string]rule {
	all := map[string]rule{
		"VHADDPD":   double.binary("faddp").onHalves,
		"VPERMILPS": laneRule{half: permuteWithinHalf}.onHalves,
		"VEXTRACTF128": func(r *routine, o []operand.Op) {
			if v := r.vector(o[1], mustConstant(o[0])&1); operand.IsMem(o[2]) {
				r.access(storeQ, v, o[2])
			} else {
				r.set(o[2], v)
			}
		},
		"VINSERTF128": func(r *routine, o []operand.Op) {
			values := r.values(o[2], 2)
			values[mustConstant(o[0])&1] = r.values(o[1], 1)[0]
			r.set(o[3], values...)
		},
		"VPERM2F128": func(r *routine, o []operand.Op) {
			control, values := mustConstant(o[0]), append(r.values(o[2], 2), r.values(o[1], 2)...)
			if control&0x88 != 0 {
				panic(refusal("it clears a half"))
			}
			r.set(o[3], values[control&3], values[control>>4&3])
		},
		"VPERMPD": func(r *routine, o []operand.Op) {
			if mustConstant(o[0]) != swapPairs {
				panic(refusal("it does more than swap the halves"))
			}
			values := r.values(o[1], 2)
			r.set(o[2], values[1], values[0])
		},
		"VCVTPS2PD": func(r *routine, o []operand.Op) {
			requireWhole(o[1])
			v := r.values(o[0], 1)[0]
			r.set(o[1], r.result(0x0e617800, "fcvtl v{d}.2d, v{n}.2s", v), r.result(0x4e617800, "fcvtl2 v{d}.2d, v{n}.4s", v))
		},
		"VCVTPD2PSY": func(r *routine, o []operand.Op) {
			values := r.values(o[0], 2)
			v := r.result(0x0e616800, "fcvtn v{d}.2s, v{n}.2d", values[0])
			r.emit(0x4e616800, "fcvtn2 v{D}.4s, v{n}.2d", v, values[1])
			r.set(o[1], v)
		},
		"VPMOVSXBD": func(r *routine, o []operand.Op) {
			requireWhole(o[1])
			r.set(o[1], r.extend(r.extend(r.vector(o[0], 0), 1)[0], 2)...)
		},
		"VPMOVSXBQ": func(r *routine, o []operand.Op) {
			requireWhole(o[1])
			r.set(o[1], r.extend(r.extend(r.extend(r.vector(o[0], 0), 1)[0], 2)[0], 4)...)
		},
	}
	for _, f := range precisions {
		all["VUNPCKL"+f.packed], all["VUNPCKH"+f.packed] = f.binary("zip1").onHalves, f.binary("zip2").onHalves
	}
	return all
}

// These control bytes permute four elements.
const swapPairs, swapNeighbours = 0x4e, 0xb1

func permuteWithinHalf(r *routine, o []operand.Op, v []register) register {
	switch mustConstant(o[0]) {
	case swapPairs:
		return r.result(0x6e004000, "ext v{d}.16b, v{n}.16b, v{m}.16b, #8", v[1], v[1])
	case swapNeighbours:
		return single.apply(r, "rev64", v[1])
	}
	panic(refusal("it swaps neither pairs nor neighbours"))
}

func requireWhole(o operand.Op) {
	if halves(o) != 2 {
		panic(refusal("its result is not of 256 bits"))
	}
}

// extend doubles the width of signed lanes of the given size, and returns both halves of the result.
func (p *program) extend(v register, size uint32) []register {
	names := map[uint32][3]string{1: {"8h", "8b", "16b"}, 2: {"4s", "4h", "8h"}, 4: {"2d", "2s", "4s"}}[size]
	return []register{
		p.result(0x0f00a400|size<<19, "sxtl v{d}."+names[0]+", v{n}."+names[1], v),
		p.result(0x4f00a400|size<<19, "sxtl2 v{d}."+names[0]+", v{n}."+names[2], v),
	}
}

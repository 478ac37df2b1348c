package neon

import "github.com/mmcloughlin/avo/operand"

// scalarRules has the arithmetic on one number.
func scalarRules() map[string]rule {
	all := map[string]rule{}
	for _, f := range precisions {
		binary := func(word uint32, mnemonic string) rule {
			return func(r *routine, o []operand.Op) {
				r.set(o[2], r.result(word|f.bit, mnemonic+f.spell(" E{d}, E{n}, E{m}"), f.first(r, o[1]), f.first(r, o[0])))
			}
		}
		fused := func(word uint32, mnemonic string) rule {
			return func(r *routine, o []operand.Op) {
				text := mnemonic + f.spell(" E{d}, E{n}, E{m}, E{a}")
				r.set(o[2], r.result(word|f.bit, text, f.first(r, o[1]), f.first(r, o[0]), f.first(r, o[2])))
			}
		}
		for opcode, apply := range map[string]rule{
			"VADD": binary(0x1e202800, "fadd"), "VSUB": binary(0x1e203800, "fsub"),
			"VMUL": binary(0x1e200800, "fmul"), "VDIV": binary(0x1e201800, "fdiv"),
			"VFMADD231": fused(0x1f000000, "fmadd"), "VFNMADD231": fused(0x1f008000, "fmsub"),
			"VSQRT": func(r *routine, o []operand.Op) {
				r.set(o[2], r.result(0x1e21c000|f.bit, f.spell("fsqrt E{d}, E{n}"), f.first(r, o[0])))
			},
			"VUCOMI": func(r *routine, o []operand.Op) {
				r.emit(0x1e202000|f.bit, f.spell("fcmp E{n}, E{m}"), f.first(r, o[1]), f.first(r, o[0]))
			},
		} {
			all[opcode+f.scalar] = apply
		}
	}
	return all
}

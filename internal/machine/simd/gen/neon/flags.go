package neon

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
)

// setsFlags has the opcodes that change amd64's flags. No other rule may change arm64's.
var setsFlags = map[string]bool{
	"ADDQ": true, "SUBQ": true, "INCQ": true, "DECQ": true, "NEGQ": true, "ADCQ": true, "CMPQ": true, "TESTQ": true,
	"ANDQ": true, "ORQ": true, "XORQ": true, "SHLQ": true, "SHRQ": true, "SARQ": true, "IMULQ": true, "IMUL3Q": true,
	"BZHIQ": true, "VUCOMISD": true, "VUCOMISS": true,
}

// conditionCodes are arm64's conditions, in the order of their encodings.
var conditionCodes = []string{"eq", "ne", "hs", "lo", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le"}

// conditions gives arm64's name for each of amd64's, after a subtraction.
var conditions = map[string]string{
	"E": "eq", "EQ": "eq", "Z": "eq", "NE": "ne", "NZ": "ne", "S": "mi", "MI": "mi", "NS": "pl", "PL": "pl",
	"L": "lt", "LT": "lt", "LE": "le", "G": "gt", "GT": "gt", "GE": "ge",
	"B": "lo", "CS": "lo", "BE": "ls", "LS": "ls", "A": "hi", "HI": "hi", "AE": "hs", "CC": "hs",
}

func flagRules() map[string]rule {
	all := map[string]rule{
		"JMP": func(r *routine, o []operand.Op) { r.branch("B", o[0].Asm()) },
		"CMPQ": func(r *routine, o []operand.Op) {
			if value, ok := constant(o[1]); ok && value >= 0 && value < 1<<12 {
				r.compareConstant(r.integerValue(o[0]), value)
			} else {
				r.emit(0xeb00001f, "cmp x{n}, x{m}", r.integerValue(o[0]), r.integerValue(o[1]))
			}
		},
		"TESTQ": func(r *routine, o []operand.Op) { r.test(r.integerValue(o[0]), r.integerValue(o[1])) },
		"ADCQ": func(r *routine, o []operand.Op) {
			dst := r.integer(o[1])
			if r.condition("CS") != "lo" || r.flagsRead {
				panic(refusal("it must follow a comparison of integers, and its own flags must go unread"))
			}
			r.combine(add, dst, dst, r.integerValue(o[0]))
			r.emit(0x9a802400, "csinc x{d}, x{n}, x{m}, hs", dst, dst, dst)
		},
	}
	for name := range conditions {
		all["J"+name] = func(r *routine, o []operand.Op) { r.branch("B"+strings.ToUpper(r.condition(name)), o[0].Asm()) }
		all["CMOVQ"+name] = func(r *routine, o []operand.Op) {
			r.choose(r.condition(name), r.integer(o[1]), r.integerValue(o[0]), r.integer(o[1]))
		}
	}
	return all
}

// readsFlags reports whether the nodes read the flags before they set them or reach a label.
func readsFlags(nodes []ir.Node) bool {
	for _, node := range nodes {
		switch in := node.(type) {
		case ir.Label:
			return false
		case *ir.Instruction:
			if in.IsConditional || in.Opcode == "ADCQ" || strings.HasPrefix(in.Opcode, "CMOV") {
				return true
			}
			if setsFlags[in.Opcode] {
				return false
			}
		}
	}
	return false
}

// condition translates a condition, whose meaning depends on what set the flags.
func (r *routine) condition(name string) string {
	code := conditions[name]
	unsigned := slices.Contains([]string{"lo", "ls", "hi", "hs"}, code)
	switch r.flags {
	case "CMPQ", "SUBQ", "NEGQ":
		return code
	case "ADDQ", "INCQ", "DECQ", "TESTQ", "ANDQ", "ORQ", "XORQ":
		if !unsigned {
			return code
		}
	case "SHLQ", "SHRQ", "SARQ", "BZHIQ":
		if code == "eq" || code == "ne" {
			return code
		}
	case "VUCOMISD", "VUCOMISS": // On both processors, a NaN then counts as less.
		if unsigned {
			return map[string]string{"lo": "lt", "ls": "le", "hi": "gt", "hs": "ge"}[code]
		}
	case "":
		panic(refusal("a label comes between it and what sets the flags"))
	}
	panic(refusal("arm64 has no such condition after " + r.flags))
}

func (p *program) compareConstant(x register, value int) {
	p.emit(0xf100001f|uint32(value)<<10, fmt.Sprintf("cmp x{n}, #%d", value), x)
}

func (p *program) test(x, y register) { p.emit(0xea00001f, "tst x{n}, x{m}", x, y) }

func (r *routine) testIfRead(x register) {
	if r.flagsRead {
		r.test(x, x)
	}
}

func (p *program) choose(code string, dst, yes, no register) {
	p.emit(0x9a800000|uint32(slices.Index(conditionCodes, code))<<12, "csel x{d}, x{n}, x{m}, "+code, dst, yes, no)
}

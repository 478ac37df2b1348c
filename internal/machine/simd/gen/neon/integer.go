package neon

import (
	"fmt"
	"math/bits"
	"strconv"

	"github.com/mmcloughlin/avo/operand"
)

// An arithmetic is an instruction on two integer registers.
type arithmetic struct {
	mnemonic string
	word     uint32
}

var (
	add      = arithmetic{"add", 0x8b000000}
	subtract = arithmetic{"sub", 0xcb000000}
	multiply = arithmetic{"mul", 0x9b007c00}
	xor      = arithmetic{"eor", 0xca000000}
)

const setFlags = 1 << 29

func integerRules() map[string]rule {
	inPlace := func(a arithmetic) rule {
		return func(r *routine, o []operand.Op) {
			dst := r.integer(o[1])
			if a == xor && o[0] == o[1] {
				r.setConstant(dst, 0)
			} else {
				r.combine(a, dst, dst, r.integerValue(o[0]))
			}
			r.testIfRead(dst)
		}
	}
	shift := func(mnemonic string) rule {
		return func(r *routine, o []operand.Op) {
			r.shift(mnemonic, r.integer(o[1]), r.integer(o[1]), mustConstant(o[0]))
			r.testIfRead(r.integer(o[1]))
		}
	}
	return map[string]rule{
		"ADDQ":  func(r *routine, o []operand.Op) { r.accumulate(add, o[0], o[1]) },
		"SUBQ":  func(r *routine, o []operand.Op) { r.accumulate(subtract, o[0], o[1]) },
		"INCQ":  func(r *routine, o []operand.Op) { r.accumulate(add, operand.U8(1), o[0]) },
		"DECQ":  func(r *routine, o []operand.Op) { r.accumulate(subtract, operand.U8(1), o[0]) },
		"ANDQ":  inPlace(arithmetic{"and", 0x8a000000}),
		"ORQ":   inPlace(arithmetic{"orr", 0xaa000000}),
		"XORQ":  inPlace(xor),
		"IMULQ": inPlace(multiply),
		"SHLQ":  shift("lsl"),
		"SHRQ":  shift("lsr"),
		"SARQ":  shift("asr"),
		"NEGQ": func(r *routine, o []operand.Op) {
			r.emit(0xeb0003e0, "subs x{d}, xzr, x{m}", r.integer(o[0]), r.integer(o[0]))
		},
		"IMUL3Q": func(r *routine, o []operand.Op) { r.scale(r.integer(o[2]), r.integerValue(o[1]), mustConstant(o[0])) },
		"BZHIQ":  (*routine).keepLowBits,
		"LEAQ": func(r *routine, o []operand.Op) {
			at := r.flatten(r.address(o[0]))
			r.addConstant(r.integer(o[1]), at.base, at.offset)
		},
		"RET": func(r *routine, _ []operand.Op) { r.emit(0, "RET").ends = true },
	}
}

func constant(o operand.Op) (value int, ok bool) {
	if _, ok := o.(operand.Constant); !ok {
		return 0, false
	}
	text := o.Asm()[1:]
	if signed, err := strconv.ParseInt(text, 0, 64); err == nil {
		return int(signed), true
	}
	unsigned, err := strconv.ParseUint(text, 0, 64)
	return int(unsigned), err == nil
}

func mustConstant(o operand.Op) int {
	value, ok := constant(o)
	if !ok {
		panic(refusal(o.Asm() + " is not a constant"))
	}
	return value
}

// integerValue returns a register that holds a constant, a register or a word in memory.
func (r *routine) integerValue(o operand.Op) register {
	v := r.newInteger()
	if value, ok := constant(o); ok {
		r.setConstant(v, value)
	} else if operand.IsMem(o) {
		r.access(loadX, v, o)
	} else {
		return r.integer(o)
	}
	return v
}

func (p *program) setConstant(dst register, value int) {
	if value < 0 && value >= -1<<16 {
		p.emit(0x92800000|uint32(^value)<<5, fmt.Sprintf("mov x{d}, #%d", value), dst)
		return
	}
	word, text := uint32(0xd2800000), "movz x{d}"
	for shift := 0; shift < 64; shift += 16 {
		if part := uint32(uint16(value >> shift)); part != 0 || value == 0 && shift == 0 {
			p.emit(word|uint32(shift)<<17|part<<5, fmt.Sprintf("%s, #%#x, lsl #%d", text, part, shift), dst)
			word, text = 0xf2800000, "movk x{D}"
		}
	}
}

func (p *program) combine(a arithmetic, dst, x, y register) {
	p.emit(a.word, a.mnemonic+" x{d}, x{n}, x{m}", dst, x, y)
}

// combineConstant adds or subtracts.
func (p *program) combineConstant(a arithmetic, dst, x register, value int) {
	word := a.word&0xe0000000 | 0x11000000
	switch {
	case value >= 0 && value < 1<<12:
		p.emit(word|uint32(value)<<10, fmt.Sprintf("%s x{d}, x{n}, #%d", a.mnemonic, value), dst, x)
	case value > 0 && value < 1<<24 && value%(1<<12) == 0:
		p.emit(word|1<<22|uint32(value>>12)<<10, fmt.Sprintf("%s x{d}, x{n}, #%d, lsl #12", a.mnemonic, value>>12), dst, x)
	default:
		y := p.newInteger()
		p.setConstant(y, value)
		p.combine(a, dst, p.ordinary(x), y)
	}
}

// ordinary returns x, or a copy if it is the stack pointer, which few instructions can read.
func (p *program) ordinary(x register) register {
	if x != stack {
		return x
	}
	v := p.newInteger()
	p.combineConstant(add, v, stack, 0)
	return v
}

func (p *program) addConstant(dst, x register, value int) {
	switch {
	case value == 0:
		p.move(dst, p.ordinary(x))
	case value < 0:
		p.combineConstant(subtract, dst, x, -value)
	default:
		p.combineConstant(add, dst, x, value)
	}
}

func (p *program) addShifted(dst, x, y register, shift int) {
	p.emit(add.word|uint32(shift)<<10, fmt.Sprintf("add x{d}, x{n}, x{m}, lsl #%d", shift), dst, p.ordinary(x), y)
}

func (r *routine) accumulate(a arithmetic, src, dst operand.Op) {
	v := r.integer(dst)
	value, isConstant := constant(src)
	if isConstant && a == add && !r.flagsRead {
		r.addConstant(v, v, value)
		return
	}
	if r.flagsRead {
		a = arithmetic{a.mnemonic + "s", a.word | setFlags}
	}
	if isConstant {
		r.combineConstant(a, v, v, value)
	} else {
		r.combine(a, v, v, r.integerValue(src))
	}
}

func (p *program) shift(mnemonic string, dst, x register, count int) {
	n := uint32(count)
	word := map[string]uint32{"lsl": 0xd3400000 | -n&63<<16 | (63-n)<<10, "lsr": 0xd340fc00 | n<<16, "asr": 0x9340fc00 | n<<16}[mnemonic]
	p.emit(word, fmt.Sprintf("%s x{d}, x{n}, #%d", mnemonic, count), dst, x)
}

func (p *program) scale(dst, x register, factor int) {
	switch {
	case factor == 0:
		p.setConstant(dst, 0)
	case bits.OnesCount(uint(factor)) == 1:
		p.shift("lsl", dst, x, bits.TrailingZeros(uint(factor)))
	case bits.OnesCount(uint(factor-1)) == 1:
		p.addShifted(dst, x, x, bits.TrailingZeros(uint(factor-1)))
	default:
		y := p.newInteger()
		p.setConstant(y, factor)
		p.combine(multiply, dst, x, y)
	}
}

// keepLowBits is BZHI. A shift counts modulo 64, so a count of 64 needs a choice.
func (r *routine) keepLowBits(o []operand.Op) {
	count, x, v := r.integer(o[0]), r.integerValue(o[1]), r.newInteger()
	r.setConstant(v, -1)
	r.combine(arithmetic{"lsl", 0x9ac02000}, v, v, count)
	r.combine(arithmetic{"bic", 0x8a200000}, v, x, v)
	r.compareConstant(count, 64)
	r.choose("lo", r.integer(o[2]), v, x)
	r.testIfRead(r.integer(o[2]))
}

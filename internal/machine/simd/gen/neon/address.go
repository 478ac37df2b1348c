package neon

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An address is base + index·2^shift + offset. No arm64 instruction takes all of that.
type address struct {
	base, index   register // index is zero if there is none
	shift, offset int
}

func (r *routine) address(o operand.Op) address {
	m, ok := o.(operand.Mem)
	if !ok || m.Symbol.Name != "" {
		panic(refusal(o.Asm() + " is not an address in registers"))
	}
	at := address{base: stack, offset: localsStart + m.Disp}
	if m.Base != reg.StackPointer {
		at = address{base: r.integer(m.Base), offset: m.Disp}
	}
	if m.Index != nil {
		at.index, at.shift = r.integer(m.Index), bits.TrailingZeros8(m.Scale)
	}
	return at
}

// A sum is a register that holds a base plus an index, until either changes.
type sum struct {
	of    address
	value register
}

// mostSums fit beside amd64's 15 integer registers.
const mostSums = 10

// flatten returns the same address without an index.
func (r *routine) flatten(at address) address {
	if at.index == 0 {
		return at
	}
	key := address{at.base, at.index, at.shift, 0}
	if i := slices.IndexFunc(r.sums, func(s sum) bool { return s.of == key }); i >= 0 {
		return address{base: r.sums[i].value, offset: at.offset}
	}
	v := r.newInteger()
	r.addShifted(v, at.base, at.index, at.shift)
	r.sums = append(r.sums[max(0, len(r.sums)+1-mostSums):], sum{key, v})
	return address{base: v, offset: at.offset}
}

func (r *routine) forgetSums(changed register) {
	r.sums = slices.DeleteFunc(r.sums, func(s sum) bool { return s.of.base == changed || s.of.index == changed })
}

// pointer returns a new register that holds an address without an index.
func (p *program) pointer(at address) register {
	v := p.newInteger()
	p.addConstant(v, at.base, at.offset)
	return v
}

// A transfer is a load, a store or a prefetch, in its form with an unsigned offset.
type transfer struct {
	text     string
	word     uint32
	size     int
	argument string // the line with which Go's assembler does the same to an argument
}

var (
	loadX  = transfer{"ldr x{d}", 0xf9400000, 8, "MOVD %s, R{d}"}
	storeX = transfer{"str x{t}", 0xf9000000, 8, "MOVD R{t}, %s"}
	loadW  = transfer{"ldr w{d}", 0xb9400000, 4, "MOVWU %s, R{d}"}
	storeW = transfer{"str w{t}", 0xb9000000, 4, "MOVW R{t}, %s"}
	loadQ  = transfer{"ldr q{d}", 0x3dc00000, 16, ""}
	storeQ = transfer{"str q{t}", 0x3d800000, 16, ""}
)

// access applies t to a register and an operand in memory.
func (r *routine) access(t transfer, v register, o operand.Op) {
	if isArgument(o) && t.argument != "" {
		r.emit(0, fmt.Sprintf(t.argument, o.Asm()), v)
		return
	}
	at := r.address(o)
	if at.offset != 0 || at.shift != 0 && 1<<at.shift != t.size {
		at = r.flatten(at)
	}
	r.transfer(t, v, at)
}

func isArgument(o operand.Op) bool {
	m, ok := o.(operand.Mem)
	return ok && m.Base == reg.FramePointer
}

// transfer takes an address with an offset, or with an index that counts bytes or whole elements.
func (p *program) transfer(t transfer, v register, at address) {
	const unsignedOffset = 1 << 24
	var registers []register
	if strings.Contains(t.text, "{") {
		registers = append(registers, v)
	}
	registers = append(registers, at.base, at.index)
	switch {
	case at.index != 0 && at.shift == 0:
		p.emit(t.word&^unsignedOffset|0x206800, t.text+", [x{n}, x{m}]", registers...)
	case at.index != 0:
		p.emit(t.word&^unsignedOffset|0x207800, fmt.Sprintf("%s, [x{n}, x{m}, lsl #%d]", t.text, at.shift), registers...)
	case at.offset >= 0 && at.offset%t.size == 0 && at.offset/t.size < 1<<12:
		p.emit(t.word|uint32(at.offset/t.size)<<10, fmt.Sprintf("%s, [x{n}, #%d]", t.text, at.offset), registers...)
	case at.offset >= -256 && at.offset < 256:
		text := strings.NewReplacer("ldr", "ldur", "str", "stur", "prfm", "prfum").Replace(t.text)
		p.emit(t.word&^unsignedOffset|uint32(at.offset)&0x1ff<<12, fmt.Sprintf("%s, [x{n}, #%d]", text, at.offset), registers...)
	default:
		p.transfer(t, v, address{base: p.pointer(at)})
	}
}

// transferHalves loads or stores one vector register or two neighbouring ones.
func (r *routine) transferHalves(t transfer, values []register, o operand.Op) {
	if len(values) == 1 {
		r.access(t, values[0], o)
		return
	}
	at := r.flatten(r.address(o))
	if at.offset%16 != 0 || at.offset < -1024 || at.offset >= 1024 {
		at = address{base: r.pointer(at)}
	}
	word, text := uint32(0xad400000), "ldp q{d}, q{e}"
	if t == storeQ {
		word, text = 0xad000000, "stp q{t}, q{a}"
	}
	r.emit(word|uint32(at.offset/16)&0x7f<<15, fmt.Sprintf("%s, [x{n}, #%d]", text, at.offset), values[0], values[1], at.base)
}

// Package neon turns a kernel's AVX2 instructions, before avo allocates their registers, into a
// routine for arm64.
//
// A 256-bit value becomes two of NEON's 32 registers, or one if its halves are always equal. A number
// that only multiplies is not broadcast at all. Go's assembler lacks most of these instructions, so
// they are written as words, each with its mnemonic.
//
// The results are AVX2's, with three exceptions. A scalar operation clears the other lanes. An
// estimate of a root has more correct bits. A maximum or minimum with a broadcast number is NaN if
// that number is, and takes −0 to be less than 0.
package neon

import (
	"fmt"
	"maps"
	"strings"

	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These opcodes are not amd64's. A description emits them where AVX2's way would be slow on NEON.
const (
	// LoadFirst takes an address, a word, the size of a lane and a vector. The word has a byte of
	// ones for each of the first lanes, which are loaded, and zeros for the others, which are cleared.
	LoadFirst = "LOADFIRST"
	// StoreFirst takes the same, and stores those lanes.
	StoreFirst = "STOREFIRST"
	// Abs, followed by PD or PS, takes a source and a destination.
	Abs = "VABS"
	// MaxOrNaN, followed by PD or PS, takes two sources and a destination. It gives NaN if either is.
	MaxOrNaN = "VFMAX"
)

// A rule emits what does the work of one amd64 instruction. Its operands are in Go's order.
type rule func(r *routine, o []operand.Op)

var rules = func() map[string]rule {
	all := integerRules()
	maps.Copy(all, flagRules())
	maps.Copy(all, memoryRules())
	maps.Copy(all, shuffleRules())
	maps.Copy(all, scalarRules())
	for opcode, operation := range laneRules {
		all[opcode] = operation.onHalves
	}
	return all
}()

// A routine is a program in the course of its translation.
type routine struct {
	program
	shapes
	named map[half]register
	sums  []sum
	// flags is the opcode that last set the flags, if they are still known.
	flags string
	// flagsRead tells whether anything reads the flags that the current instruction sets.
	flagsRead bool
}

// A half is an amd64 integer register, or 128 bits of a vector register.
type half struct {
	id    reg.ID
	index int
}

// A refusal is the panic of a rule that cannot translate its instruction.
type refusal string

// Translate returns the function as Go assembly for arm64.
func Translate(function *ir.Function) (string, error) {
	r := &routine{shapes: findShapes(function), named: map[half]register{}}
	if function.LocalSize > 0 {
		r.frame = localsStart + (function.LocalSize+15)&^15
	}
	for i, node := range function.Nodes {
		switch node := node.(type) {
		case ir.Label:
			r.label(string(node))
			r.sums, r.flags = nil, ""
		case *ir.Instruction:
			r.flagsRead = readsFlags(function.Nodes[i+1:])
			if err := r.translate(node); err != nil {
				return "", fmt.Errorf("%s: %w", function.Name, err)
			}
		}
	}
	number := r.allocate()
	var out strings.Builder
	flags := "NOSPLIT, "
	if r.frame > 0 {
		flags = ""
	}
	fmt.Fprintf(&out, "\n// %s\nTEXT ·%s(SB), %s$%d-%d\n", function.Stub(), function.Name, flags, r.frame, function.ArgumentBytes())
	r.print(&out, number)
	return out.String(), nil
}

func (r *routine) translate(in *ir.Instruction) (err error) {
	defer func() {
		cause := recover()
		if why, ok := cause.(refusal); ok {
			err = fmt.Errorf("gen/neon cannot translate %s: %s", in.OpcodeWithSuffixes(), why)
		} else if cause != nil {
			panic(cause)
		}
	}()
	apply := rules[in.OpcodeWithSuffixes()]
	if apply == nil {
		panic(refusal("it has no rule, so add one or use the methods of vec.Kernel"))
	}
	apply(r, in.Operands)
	for _, written := range in.OutputRegisters() {
		if written.Kind() == reg.KindGP {
			r.forgetSums(r.integer(written))
		}
	}
	if setsFlags[in.Opcode] {
		r.flags = in.Opcode
	}
	return nil
}

func (r *routine) name(o operand.Op, kind reg.Kind, index int) register {
	v, ok := o.(reg.Register)
	if !ok || v.Kind() != kind {
		panic(refusal(o.Asm() + " is a kind of operand that its rule does not take"))
	}
	key := half{v.ID(), index}
	if r.named[key] == 0 {
		r.named[key] = r.newInteger()
	}
	return r.named[key]
}

func (r *routine) integer(o operand.Op) register { return r.name(o, reg.KindGP, 0) }

// vector returns the register of half h of a vector operand.
func (r *routine) vector(o operand.Op, h int) register {
	if r.isUniform(o) {
		h = 0
	}
	return r.name(o, reg.KindVector, h) + 1
}

// halves returns how many NEON registers a vector operand is wide.
func halves(o operand.Op) int {
	if operand.IsYMM(o) {
		return 2
	}
	return 1
}

// set gives a vector operand its halves, which may be its old ones in another order. As in AVX,
// writing the lower half alone clears the upper.
func (r *routine) set(dst operand.Op, values ...register) {
	if len(values) == 1 {
		values = append(values, r.zero())
	}
	low, high := r.copyOf(values[0]), r.copyOf(values[1])
	r.move(r.vector(dst, 0), low)
	if !r.isUniform(dst) {
		r.move(r.vector(dst, 1), high)
	}
}

// result emits an instruction whose first register is a new vector, and returns that.
func (p *program) result(word uint32, text string, sources ...register) register {
	v := p.newVector()
	p.emit(word, text, append([]register{v}, sources...)...)
	return v
}

func (p *program) zero() register { return p.result(0x6f00e400, "movi v{d}.2d, #0") }

package vec

import (
	"fmt"
	"go/types"
	"log"
	"math"
	"strconv"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A Value is a vector register of the kernel's width. AVX2 has 16 of them and AVX-512 has 32.
// On NEON it is a pair of registers.
type Value = reg.VecVirtual

// A Kernel emits one routine at one width.
//
// Its methods name an argument as the twin does: "x", "p.x" for a field of a struct or of a
// pointer to one, or "p.x[2]" for an element of a field that is an array.
type Kernel struct {
	// Asm emits any avo instruction.
	Asm *build.Context
	// Wide is true for AVX-512 and false for AVX2 and NEON.
	Wide bool
	// NEON is true if the instructions are to be translated for arm64. They are still AVX2's.
	NEON bool
	// Width is the number of lanes in a Value.
	Width int

	size      int // bytes in a lane
	signature *types.Signature
	short     []string // Go conditions under which a slice is too short
	labels    int
	returned  int
}

// Arg returns the named argument.
func (k *Kernel) Arg(name string) gotypes.Component {
	component, _ := k.lookUp(name)
	return component
}

func (k *Kernel) lookUp(name string) (gotypes.Component, types.Type) {
	parts := strings.Split(name, ".")
	var found types.Type
	for parameter := range k.signature.Params().Variables() {
		if parameter.Name() == parts[0] {
			found = parameter.Type()
		}
	}
	if found == nil {
		log.Fatalf("no argument %s in %s", name, k.signature)
	}
	component := k.Asm.Param(parts[0])
	for _, part := range parts[1:] {
		if _, ok := found.(*types.Pointer); ok {
			component = k.Asm.Dereference(component)
		}
		part, subscript, isElement := strings.Cut(part, "[")
		field, _, _ := types.LookupFieldOrMethod(found, true, k.signature.Params().At(0).Pkg(), part)
		if field == nil {
			log.Fatalf("no field %s in %s", name, found)
		}
		component, found = component.Field(part), field.Type()
		if isElement {
			index, err := strconv.Atoi(strings.TrimSuffix(subscript, "]"))
			check(err)
			component, found = component.Index(index), found.(*types.Array).Elem()
		}
	}
	return component, found
}

// Int loads an int argument.
func (k *Kernel) Int(name string) reg.Register { return k.Asm.Load(k.Arg(name), k.Asm.GP64()) }

// Float fills every lane with a floating-point argument of the kernel's precision.
func (k *Kernel) Float(name string) Value {
	component, kind := k.lookUp(name)
	if sizeOf(kind) != k.size {
		log.Fatalf("argument %s is not of the kernel's precision", name)
	}
	resolved, err := component.Resolve()
	check(err)
	return k.Broadcast(resolved.Addr)
}

// Broadcast fills every lane with the number in memory, or in the first lane of an XMM register.
func (k *Kernel) Broadcast(source operand.Op) Value {
	v := k.New()
	if k.NEON { // avo would refuse an unpaired float64.
		k.emitNEON(pick(k, "VBROADCASTSD", "VBROADCASTSS"), []operand.Op{source}, v)
	} else {
		pick(k, k.Asm.VBROADCASTSD, k.Asm.VBROADCASTSS)(source, v)
	}
	return v
}

// Const fills every lane with c. Call it outside loops.
func (k *Kernel) Const(c float64) Value {
	return k.bits(pick(k, math.Float64bits(c), uint64(math.Float32bits(float32(c)))))
}

func (k *Kernel) bits(pattern uint64) Value {
	word, first := k.Asm.GP64(), k.Asm.XMM()
	k.Asm.MOVQ(operand.U64(pattern), word)
	k.Asm.VMOVQ(word, first)
	return k.Broadcast(first)
}

// New returns a register that holds nothing yet.
func (k *Kernel) New() Value {
	switch {
	case k.Wide:
		return k.Asm.ZMM()
	case k.Width*k.size == 16:
		return k.Asm.XMM()
	default:
		return k.Asm.YMM()
	}
}

// Unpair makes each Value one NEON register instead of two, so that 32 fit, and does nothing on
// amd64. It is for arithmetic on cells, and must come first: it allows no masks, sums or shuffles.
func (k *Kernel) Unpair() {
	if k.NEON {
		k.Width /= 2
	}
}

// Zero returns a new register of zeros.
func (k *Kernel) Zero() Value {
	v := k.New()
	k.Asm.VXORPD(v, v, v)
	return v
}

// Return sets the next result to the first lane of v, as given by a Total method.
func (k *Kernel) Return(v Value) {
	result, err := k.Asm.ReturnIndex(k.returned).Resolve()
	check(err)
	if sizeOf(result.Type) != k.size {
		log.Fatalf("result %d of %s is not of the kernel's precision", k.returned, k.signature)
	}
	k.StoreFirst(result.Addr, v)
	k.returned++
}

// StoreFirst writes the first lane of v to memory.
func (k *Kernel) StoreFirst(dst operand.Mem, v Value) {
	pick(k, k.Asm.VMOVSD, k.Asm.VMOVSS)(v.AsX(), dst)
}

// NewLabel returns a name for a label that no other in the routine has.
func (k *Kernel) NewLabel(role string) string {
	k.labels++
	return fmt.Sprintf("%s%d", role, k.labels)
}

// Repeat emits a loop that runs body count times, and not at all if count is not positive.
func (k *Kernel) Repeat(count operand.Op, body func()) {
	left, loop, done := k.Asm.GP64(), k.NewLabel("repeat"), k.NewLabel("done")
	k.Asm.MOVQ(count, left)
	k.Asm.TESTQ(left, left)
	k.Asm.JLE(operand.LabelRef(done))
	k.Asm.Label(loop)
	body()
	k.Asm.DECQ(left)
	k.Asm.JNZ(operand.LabelRef(loop))
	k.Asm.Label(done)
}

// emitNEON emits an instruction for package neon, unchecked by avo. It writes to outputs.
func (k *Kernel) emitNEON(opcode string, inputs []operand.Op, outputs ...operand.Op) {
	k.Asm.Instruction(&ir.Instruction{Opcode: opcode, Operands: append(inputs, outputs...), Inputs: inputs, Outputs: outputs})
}

// applyNEON returns the result of one of package neon's own operations.
func (k *Kernel) applyNEON(stem string, operands ...operand.Op) Value {
	v := k.New()
	k.emitNEON(stem+pick(k, "PD", "PS"), operands, v)
	return v
}

// pick returns the choice that suits the kernel's precision.
func pick[T any](k *Kernel, double, single T) T {
	if k.size == 8 {
		return double
	}
	return single
}

func sizeOf(t types.Type) int { return int(gotypes.Sizes.Sizeof(t)) }

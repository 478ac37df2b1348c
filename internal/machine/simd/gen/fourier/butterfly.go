package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

// A pass emits the loop for one radix and direction.
type pass struct {
	*vec.Kernel
	radix             int
	inverse, twiddled bool
	stack             operand.Mem     // four cells to spill to, then constants
	constants         map[float64]int // their offsets in stack
	legs              [2]reg.Register // legs 0 and 4
	stride, stride3   reg.Register
	twiddles          reg.Register
	part              int
}

var (
	sin60          = math.Sqrt(3) / 2
	sin72, cos72   = math.Sincos(2 * math.Pi / 5)
	sin144, cos144 = math.Sincos(4 * math.Pi / 5)
	constantsOf    = map[int][]float64{3: {-0.5, sin60}, 5: {cos72, cos144, sin72, sin144, -sin72}, 8: {math.Sqrt2 / 2, -math.Sqrt2 / 2}}
)

func butterflies(k *vec.Kernel) {
	k.Require("len(cells)%(2*Lanes[T]()*radix*span) == 0 && (span == 1 || len(twiddles) >= 2*span*(radix-1))")
	k.Unpair()
	asm, done := k.Asm, k.NewLabel("done")
	stack := asm.AllocLocal(4*vec.CellBytes + 5*8)
	// kind is 4·radix, plus 2 for the inverse, plus 1 if there are twiddles.
	kind, flag := k.Int("radix"), asm.GP64()
	asm.Load(k.Arg("inverse"), flag)
	asm.LEAQ(operand.Mem{Base: flag}.Idx(kind, 2), kind)
	asm.MOVQ(operand.U32(1), flag)
	asm.CMPQ(flag, k.Int("span"))
	asm.ADCQ(kind, kind)
	for _, radix := range []int{8, 4, 5, 3, 2} {
		for variant := range 4 {
			other := k.NewLabel("other")
			asm.CMPQ(kind, operand.U8(4*radix+variant))
			asm.JNE(operand.LabelRef(other))
			p := pass{Kernel: k, radix: radix, inverse: variant&2 != 0, twiddled: variant&1 != 0, stack: stack}
			p.loop()
			asm.JMP(operand.LabelRef(done))
			asm.Label(other)
		}
	}
	asm.Label(done)
}

func (p *pass) loop() {
	asm := p.Asm
	p.constants = map[float64]int{}
	for i, c := range constantsOf[p.radix] {
		p.constants[c] = 4*vec.CellBytes + 8*i
		p.StoreFirst(p.stack.Offset(p.constants[c]), p.Const(c))
	}
	cells, end, span := p.Array("cells").Base, p.Len("cells").N, p.Int("span")
	asm.LEAQ(operand.Mem{Base: cells}.Idx(end, uint8(p.Size())), end)
	p.legs, p.stride, p.stride3 = [2]reg.Register{cells, asm.GP64()}, asm.GP64(), asm.GP64()
	skip := asm.GP64()
	asm.IMUL3Q(operand.U32(vec.CellBytes), span, p.stride)
	asm.IMUL3Q(operand.U32(3), p.stride, p.stride3)
	asm.IMUL3Q(operand.U32(p.radix-1), p.stride, skip)
	group, test := p.NewLabel("group"), p.NewLabel("test")
	asm.JMP(operand.LabelRef(test))
	asm.Label(group)
	if p.twiddled {
		p.twiddles = p.Array("twiddles").Base
		p.Repeat(span, func() {
			p.butterfly()
			asm.ADDQ(operand.U32(2*(p.radix-1)*p.Size()), p.twiddles)
		})
	} else {
		p.butterfly()
	}
	asm.ADDQ(skip, cells)
	asm.Label(test)
	asm.CMPQ(cells, end)
	asm.JB(operand.LabelRef(group))
}

func (p *pass) butterfly() {
	if p.radix > 4 {
		p.Asm.LEAQ(operand.Mem{Base: p.legs[0]}.Idx(p.stride, 4), p.legs[1])
	}
	for _, p.part = range p.Parts() {
		map[int]func(){2: p.radix2, 3: p.radix3, 4: p.radix4, 5: p.radix5, 8: p.radix8}[p.radix]()
	}
	p.Asm.ADDQ(operand.U32(vec.CellBytes), p.legs[0])
}

func (p *pass) address(leg int) operand.Mem {
	first := operand.Mem{Base: p.legs[leg/4], Disp: p.part}
	return []operand.Mem{first, first.Idx(p.stride, 1), first.Idx(p.stride, 2), first.Idx(p.stride3, 1)}[leg%4]
}

// load reads a leg. The inverse exchanges real and imaginary parts, which conjugates the transform.
func (p *pass) load(leg int) vec.Complex {
	z := p.LoadCell(p.address(leg))
	if p.inverse {
		return p.twiddle(leg, vec.Complex{Re: z.Im, Im: z.Re})
	}
	return z
}

func (p *pass) store(leg int, z vec.Complex) {
	if p.inverse {
		p.StoreCell(p.address(leg), vec.Complex{Re: z.Im, Im: z.Re})
	} else {
		p.StoreCell(p.address(leg), p.twiddle(leg, z))
	}
}

func (p *pass) twiddle(leg int, z vec.Complex) vec.Complex {
	if leg == 0 || !p.twiddled {
		return z
	}
	return p.Times(z, scalar(p.Kernel, p.twiddles, leg-1))
}

func (p *pass) constant(c float64) vec.Value { return p.Broadcast(p.stack.Offset(p.constants[c])) }

// pair returns the sum and the difference of two legs.
func (p *pass) pair(i, j int) (sum, difference vec.Complex) {
	a, b := p.load(i), p.load(j)
	return plus(p.Kernel, a, b), minus(p.Kernel, a, b)
}

// mirror stores even − i·odd and even + i·odd.
func (p *pass) mirror(i, j int, even, odd vec.Complex) {
	p.store(i, minusI(p.Kernel, even, odd))
	p.store(j, plusI(p.Kernel, even, odd))
}

// spill keeps z on the stack where registers are short, and returns the function that fetches it.
func (p *pass) spill(slot int, z vec.Complex) func() vec.Complex {
	if p.Wide || p.NEON {
		return func() vec.Complex { return z }
	}
	address := p.stack.Offset(slot * vec.CellBytes)
	p.StoreCell(address, z)
	return func() vec.Complex { return p.LoadCell(address) }
}

func (p *pass) radix2() {
	sum, difference := p.pair(0, 1)
	p.store(0, sum)
	p.store(1, difference)
}

func (p *pass) radix3() {
	sum, difference := p.pair(1, 2)
	first := p.load(0)
	p.store(0, plus(p.Kernel, first, sum))
	p.mirror(1, 2, plusScaled(p.Kernel, first, p.constant(-0.5), sum), scaled(p.Kernel, difference, p.constant(sin60)))
}

func (p *pass) radix4() {
	a, b := p.pair(0, 2)
	c, d := p.pair(1, 3)
	p.finish4(0, 1, a, b, c, d)
}

// finish4 ends a transform of length 4, given the sum and difference of its even and its odd inputs.
func (p *pass) finish4(first, step int, evenSum, evenDifference, oddSum, oddDifference vec.Complex) {
	p.store(first, plus(p.Kernel, evenSum, oddSum))
	p.store(first+2*step, minus(p.Kernel, evenSum, oddSum))
	p.mirror(first+step, first+3*step, evenDifference, oddDifference)
}

func (p *pass) radix5() {
	k := p.Kernel
	outer, difference := p.pair(1, 4)
	outerDifference := p.spill(0, difference)
	inner, difference := p.pair(2, 3)
	innerDifference := p.spill(1, difference)
	first := p.load(0)
	p.store(0, plus(k, first, plus(k, outer, inner)))
	for i, c := range [][4]float64{{cos72, cos144, sin72, sin144}, {cos144, cos72, sin144, -sin72}} {
		even := plusScaled(k, plusScaled(k, first, p.constant(c[0]), outer), p.constant(c[1]), inner)
		odd := plusScaled(k, scaled(k, outerDifference(), p.constant(c[2])), p.constant(c[3]), innerDifference())
		p.mirror(1+i, 4-i, even, odd)
	}
}

func (p *pass) radix8() {
	k := p.Kernel
	var sums [4]vec.Complex
	var differences [4]func() vec.Complex
	for i := range sums {
		var difference vec.Complex
		sums[i], difference = p.pair(i, i+4)
		differences[i] = p.spill(i, difference)
	}
	p.finish4(0, 2, plus(k, sums[0], sums[2]), minus(k, sums[0], sums[2]), plus(k, sums[1], sums[3]), minus(k, sums[1], sums[3]))
	// With d the differences and w = (1 − i)/√2, outputs 1 and 5 are (d₀ − i·d₂) ± w(d₁ − i·d₃),
	// and outputs 3 and 7 are (d₀ + i·d₂) ∓ conj(w)(d₁ + i·d₃).
	for i, turn := range []func(*vec.Kernel, vec.Complex, vec.Complex) vec.Complex{minusI, plusI} {
		even, odd := turn(k, differences[0](), differences[2]()), turn(k, differences[1](), differences[3]())
		odd = turn(k, odd, odd)
		p.store(1+6*i, plusScaled(k, even, p.constant(math.Sqrt2/2), odd))
		p.store(5-2*i, plusScaled(k, even, p.constant(-math.Sqrt2/2), odd))
	}
}

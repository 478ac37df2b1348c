package neon

import (
	"fmt"
	"strings"

	"github.com/mmcloughlin/avo/operand"
)

// A precision is a size of lane.
type precision struct {
	size                    int
	bit                     uint32 // what selects it in most encodings
	packed, scalar, integer string // the ends of amd64's opcodes
	lanes, lane             string // its names in arm64's mnemonics
	load, store             transfer
}

var (
	single = precision{
		4, 0, "PS", "SS", "D", "4s", "s",
		transfer{"ldr s{d}", 0xbd400000, 4, "FMOVS %s, F{d}"}, transfer{"str s{t}", 0xbd000000, 4, "FMOVS F{t}, %s"},
	}
	double = precision{
		8, 1 << 22, "PD", "SD", "Q", "2d", "d",
		transfer{"ldr d{d}", 0xfd400000, 8, "FMOVD %s, F{d}"}, transfer{"str d{t}", 0xfd000000, 8, "FMOVD F{t}, %s"},
	}
	precisions = []precision{single, double}
)

// spell puts the names of a vector's lanes for T, and that of one lane for E.
func (f precision) spell(text string) string {
	return strings.NewReplacer("T", f.lanes, "E", f.lane).Replace(text)
}

// words has the encodings of the vector instructions on 32-bit lanes.
var words = map[string]uint32{
	"fadd": 0x4e20d400, "fsub": 0x4ea0d400, "fmul": 0x6e20dc00, "fdiv": 0x6e20fc00, "fmla": 0x4e20cc00, "fmls": 0x4ea0cc00,
	"fmax": 0x4e20f400, "fmin": 0x4ea0f400, "fcmeq": 0x4e20e400, "fcmge": 0x6e20e400, "fcmgt": 0x6ea0e400, "faddp": 0x6e20d400,
	"fabs": 0x4ea0f800, "fneg": 0x6ea0f800, "fsqrt": 0x6ea1f800, "frsqrte": 0x6ea1d800, "frsqrts": 0x4ea0fc00,
	"add": 0x4ea08400, "sub": 0x6ea08400, "cmgt": 0x4ea03400, "smax": 0x4ea06400,
	"zip1": 0x4e803800, "zip2": 0x4e807800, "rev64": 0x4ea00800,
}

// wordsByElement has the products whose second factor is one lane of a register.
var wordsByElement = map[string]uint32{"fmul": 0x4f809000, "fmla": 0x4f801000, "fmls": 0x4f805000}

var bitwiseWords = map[string]uint32{"and": 0x4e201c00, "bic": 0x4e601c00, "orr": 0x4ea01c00, "eor": 0x6e201c00}

// apply emits an instruction with one source or two.
func (f precision) apply(r *routine, mnemonic string, sources ...register) register {
	if word, ok := bitwiseWords[mnemonic]; ok {
		return r.result(word, mnemonic+" v{d}.16b, v{n}.16b, v{m}.16b", sources...)
	}
	text := []string{" v{d}.T, v{n}.T", " v{d}.T, v{n}.T, v{m}.T"}[len(sources)-1]
	return r.result(words[mnemonic]|f.bit, mnemonic+f.spell(text), sources...)
}

func (p *program) blend(mask, yes, no register) register {
	v := p.copyOf(mask)
	p.emit(0x6e601c00, "bsl v{D}.16b, v{n}.16b, v{m}.16b", v, yes, no)
	return v
}

// A laneRule is an operation that treats the halves of its operands alike.
type laneRule struct {
	// half computes one half from that half of each operand: v[i] is of o[i].
	half       func(r *routine, o []operand.Op, v []register) register
	multiplies bool // its first two operands are factors
	cancels    bool // it gives zero if those two are the same
}

func (l laneRule) clears(o []operand.Op) bool { return l.cancels && o[0] == o[1] }

func (l laneRule) onHalves(r *routine, o []operand.Op) {
	dst := o[len(o)-1]
	count := halves(dst)
	if r.isUniform(dst) {
		count = 1
	}
	sources := [2][]register{make([]register, len(o)), make([]register, len(o))}
	for i, source := range o {
		if _, isConstant := constant(source); !isConstant {
			for h, v := range r.values(source, count) {
				sources[h][i] = v
			}
		}
	}
	results := make([]register, count)
	for h := range results {
		if l.clears(o) {
			results[h] = r.zero()
		} else {
			results[h] = l.half(r, o, sources[h])
		}
	}
	r.set(dst, results...)
}

var laneRules = func() map[string]laneRule {
	all := map[string]laneRule{"VPMAXSD": single.binary("smax"), "VRSQRTPS": {half: inverseRoot}}
	for _, f := range precisions {
		for opcode, l := range map[string]laneRule{
			"VADD": f.binary("fadd"), "VSUB": f.binary("fsub"), "VDIV": f.binary("fdiv"),
			"VAND": f.binary("and"), "VOR": f.binary("orr"), "VXOR": f.binary("eor"),
			"VSQRT": f.unary("fsqrt"), Abs: f.unary("fabs"), MaxOrNaN: f.binary("fmax"),
			"VMUL": f.product("fmul", false), "VFMADD231": f.product("fmla", false),
			"VFNMADD231": f.product("fmls", false), "VFMSUB231": f.product("fmla", true),
			"VMAX": f.extreme("fmax"), "VMIN": f.extreme("fmin"), "VCMP": {half: f.compare}, "VBLENDV": {half: f.blend},
			"VANDN": {half: func(r *routine, _ []operand.Op, v []register) register { return f.apply(r, "bic", v[0], v[1]) }},
		} {
			all[opcode+f.packed] = l
		}
		all["VPADD"+f.integer], all["VPSUB"+f.integer], all["VPCMPGT"+f.integer] = f.binary("add"), f.binary("sub"), f.binary("cmgt")
		all["VPSRL"+f.integer] = laneRule{half: func(r *routine, o []operand.Op, v []register) register {
			count := mustConstant(o[0])
			return r.result(0x6f000400|uint32(16*f.size-count)<<16, fmt.Sprint(f.spell("ushr v{d}.T, v{n}.T, #"), count), v[1])
		}}
	}
	return all
}()

func (f precision) unary(mnemonic string) laneRule {
	return laneRule{half: func(r *routine, _ []operand.Op, v []register) register { return f.apply(r, mnemonic, v[0]) }}
}

func (f precision) binary(mnemonic string) laneRule {
	return laneRule{
		half:    func(r *routine, _ []operand.Op, v []register) register { return f.apply(r, mnemonic, v[1], v[0]) },
		cancels: mnemonic == "eor",
	}
}

// product multiplies, and unless it is fmul adds to the destination, which it may first negate.
func (f precision) product(mnemonic string, negate bool) laneRule {
	return laneRule{multiplies: true, half: func(r *routine, o []operand.Op, v []register) register {
		a, b := v[1], v[0]
		if r.isFactor(o[1]) {
			a, b = b, a
		}
		word, factors := words[mnemonic], f.spell(".T, v{n}.T, v{m}.T")
		if r.isFactor(o[0]) || r.isFactor(o[1]) {
			word, factors = wordsByElement[mnemonic], f.spell(".T, v{n}.T, v{m}.E[0]")
		}
		if mnemonic == "fmul" {
			return r.result(word|f.bit, "fmul v{d}"+factors, a, b)
		}
		sum := r.copyOf(v[2])
		if negate {
			sum = f.apply(r, "fneg", sum)
		}
		r.emit(word|f.bit, mnemonic+" v{D}"+factors, sum, a, b)
		return sum
	}}
}

// extreme gives the first operand if either is NaN, where fmax and fmin would give NaN.
func (f precision) extreme(mnemonic string) laneRule {
	return laneRule{half: func(r *routine, o []operand.Op, v []register) register {
		switch {
		case r.isUniform(o[1]):
			return f.apply(r, mnemonic, v[0], v[1])
		case mnemonic == "fmax":
			return r.blend(f.apply(r, "fcmgt", v[1], v[0]), v[1], v[0])
		default:
			return r.blend(f.apply(r, "fcmgt", v[0], v[1]), v[1], v[0])
		}
	}}
}

func (f precision) compare(r *routine, o []operand.Op, v []register) register {
	const signalling = 0x10
	a, b := v[2], v[1]
	switch mustConstant(o[0]) &^ signalling {
	case 0x0:
		return f.apply(r, "fcmeq", a, b)
	case 0x1:
		return f.apply(r, "fcmgt", b, a)
	case 0x2:
		return f.apply(r, "fcmge", b, a)
	case 0x4:
		return r.result(0x6e205800, "mvn v{d}.16b, v{n}.16b", f.apply(r, "fcmeq", a, b))
	}
	panic(refusal("its predicate is not one of =, <, ≤ and ≠"))
}

// blend chooses by the sign of each lane, which a comparison has already spread over the lane.
func (f precision) blend(r *routine, o []operand.Op, v []register) register {
	mask := v[0]
	if !r.isMask(o[0]) {
		mask = r.result(0x4ea0a800|f.bit, f.spell("cmlt v{d}.T, v{n}.T, #0"), mask)
	}
	return r.blend(mask, v[1], v[2])
}

// inverseRoot adds a Newton step to NEON's estimate, which has 8 bits where AVX2's has 12.
func inverseRoot(r *routine, _ []operand.Op, v []register) register {
	guess := single.apply(r, "frsqrte", v[0])
	return single.apply(r, "fmul", guess, single.apply(r, "frsqrts", v[0], single.apply(r, "fmul", guess, guess)))
}

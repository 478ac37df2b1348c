package neon

import (
	"slices"
	"strings"
	"testing"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// Each value is stored where it was loaded from, after all have been loaded. The test follows them
// through the numbered registers and the stack.
func TestValuesSurviveAShortageOfRegisters(t *testing.T) {
	for _, count := range []int{32, 33, 50} {
		p := &program{}
		base, values := p.newInteger(), make([]register, count)
		for i := range values {
			values[i] = p.newVector()
			p.transfer(loadQ, values[i], address{base: base, offset: 16 * i})
		}
		for i, v := range values {
			p.transfer(storeQ, p.copyOf(v), address{base: base, offset: 16 * i})
		}
		var out strings.Builder
		p.print(&out, p.allocate())
		holds, stored := map[string]string{}, 0
		for line := range strings.Lines(out.String()) {
			words := strings.Fields(line)[3:]
			mnemonic, v, place := words[0], words[1], words[2]+words[3]
			switch onStack := strings.HasPrefix(place, "[sp"); {
			case mnemonic == "ldr" && onStack:
				holds[v] = holds[place]
			case mnemonic == "ldr":
				holds[v] = place
			case onStack:
				holds[place] = holds[v]
			case holds[v] == place:
				stored++
			}
		}
		if stored != count || (p.frame > 0) != (count > 32) {
			t.Errorf("%d of %d values came back, with a frame of %d bytes:\n%s", stored, count, p.frame, &out)
		}
	}
}

func TestWhatCannotBeTranslatedIsRefused(t *testing.T) {
	for opcode, describe := range map[string]func(asm *build.Context){
		"VPSHUFB": func(asm *build.Context) { asm.VPSHUFB(asm.YMM(), asm.YMM(), asm.YMM()) },
		"VPERMPD": func(asm *build.Context) { asm.VPERMPD(operand.U8(0x1b), asm.YMM(), asm.YMM()) },
		"JB": func(asm *build.Context) {
			asm.ADDQ(asm.GP64(), asm.GP64())
			asm.JB(operand.LabelRef("end"))
		},
		"JL": func(asm *build.Context) {
			asm.CMPQ(asm.GP64(), asm.GP64())
			asm.Label("between")
			asm.JL(operand.LabelRef("end"))
		},
	} {
		asm := build.NewContext()
		asm.Function("kernel")
		describe(asm)
		file, err := asm.Result()
		if err != nil {
			t.Fatal(err)
		}
		if _, err := Translate(file.Functions()[0]); err == nil || !slices.Contains(strings.Fields(err.Error()), opcode+":") {
			t.Errorf("%s: got %v", opcode, err)
		}
	}
}

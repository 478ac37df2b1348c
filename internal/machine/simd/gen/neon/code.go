package neon

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A register is virtual until allocate gives it a number. Odd ones are vector registers.
type register int

// stack is the stack pointer, which is neither allocated nor written.
const stack register = -2

func (v register) isVector() bool { return v&1 == 1 }

// A field is a place for a register in an instruction.
type field struct {
	bit           int
	read, written bool
}

// fields are what the text of an instruction may hold in braces.
var fields = map[byte]field{
	'd': {0, false, true}, 't': {0, true, false}, 'D': {0, true, true},
	'n': {5, true, false}, 'N': {5, true, true},
	'e': {10, false, true}, 'a': {10, true, false},
	'm': {16, true, false},
}

var placeholder = regexp.MustCompile(`\{[a-zA-Z]\}`)

type use struct {
	field
	register
}

// An instruction is a word with its mnemonic, or a line for Go's assembler, which alone knows where
// the labels and the arguments are.
type instruction struct {
	text   string
	word   uint32 // zero in a line for Go's assembler
	uses   []use
	label  string // the label that this is
	target string // the label that it may jump to
	ends   bool   // the next instruction does not follow it
	copies bool   // it is a plain move, from its second register to its first
}

// needless reports whether all that the instruction does is to write registers that are not live.
func (in *instruction) needless(live set) bool {
	writes := false
	for _, u := range in.uses {
		if u.written && live[u.register] {
			return false
		}
		writes = writes || u.written
	}
	mnemonic, _, _ := strings.Cut(in.text, " ")
	return writes && mnemonic != "st1" && mnemonic != "adds" && mnemonic != "subs"
}

// A program is a routine in arm64's instructions.
type program struct {
	code      []*instruction
	registers register
	labels    int
	frame     int // bytes from the stack pointer to the end of the locals
}

// localsStart keeps the locals aligned, and clear of the saved link register.
const localsStart = 16

func (p *program) newInteger() register {
	p.registers += 2
	return p.registers
}

func (p *program) newVector() register { return p.newInteger() + 1 }

// emit adds an instruction. The registers are those of the placeholders in text, in order.
func (p *program) emit(word uint32, text string, registers ...register) *instruction {
	in := &instruction{word: word, text: text}
	for i, name := range placeholder.FindAllString(text, -1) {
		in.uses = append(in.uses, use{fields[name[1]], registers[i]})
	}
	p.code = append(p.code, in)
	return in
}

func (p *program) move(dst, src register) {
	if dst.isVector() {
		in := p.emit(0x4ea01c00, "mov v{d}.16b, v{n}.16b", dst, src)
		in.uses, in.copies = append(in.uses, use{fields['m'], src}), true
	} else {
		p.emit(0xaa0003e0, "mov x{d}, x{m}", dst, src).copies = true
	}
}

// copyOf returns a new register with the value of src. It costs nothing if src is not read again.
func (p *program) copyOf(src register) register {
	dst := p.newInteger() + src&1
	p.move(dst, src)
	return dst
}

func (p *program) newLabel() string {
	p.labels++
	return fmt.Sprint("lanes", p.labels)
}

func (p *program) label(name string) { p.code = append(p.code, &instruction{label: name}) }

func (p *program) branch(text, target string, registers ...register) {
	in := p.emit(0, text+" "+target, registers...)
	in.target, in.ends = target, text == "B"
}

// print writes the instructions, given the number of each register.
func (p *program) print(out *strings.Builder, number map[register]int) {
	number[stack] = 31
	for _, in := range p.code {
		if in.label != "" {
			fmt.Fprintf(out, "\n%s:\n", in.label)
			continue
		}
		if in.copies && number[in.uses[0].register] == number[in.uses[1].register] {
			continue
		}
		next, word := 0, in.word
		text := placeholder.ReplaceAllStringFunc(in.text, func(string) string {
			next++
			return strconv.Itoa(number[in.uses[next-1].register])
		})
		for _, u := range in.uses {
			word |= uint32(number[u.register]) << u.bit
		}
		if in.word == 0 {
			fmt.Fprintf(out, "\t%s\n", text)
		} else {
			fmt.Fprintf(out, "\tWORD $0x%08x // %s\n", word, strings.ReplaceAll(text, "x31", "sp"))
		}
	}
}

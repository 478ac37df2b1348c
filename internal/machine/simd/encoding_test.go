package simd_test

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/testkit/testenv"
)

func arm64Assembly(t *testing.T) (all string) {
	t.Helper()
	names, err := filepath.Glob("*_arm64.s")
	if err != nil || len(names) == 0 {
		t.Fatalf("found no assembly for arm64: %v", err)
	}
	for _, name := range names {
		text, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		all += string(text)
	}
	return all
}

// llvmLines runs llvm-mc for the oldest arm64, and returns each instruction with its encoding.
func llvmLines(t *testing.T, mode string, input []string) []string {
	t.Helper()
	var complaints strings.Builder
	command := exec.Command(testenv.Program(t, "llvm-mc"), "-triple=aarch64", "-show-encoding", mode)
	command.Stdin, command.Stderr = strings.NewReader(strings.Join(input, "\n")+"\n"), &complaints
	output, err := command.Output()
	lines := slices.DeleteFunc(strings.Split(string(output), "\n"), func(line string) bool { return !strings.Contains(line, "encoding:") })
	if err != nil || complaints.Len() > 0 || len(lines) != len(input) {
		t.Fatalf("llvm-mc %s gave %d instructions for %d: %v\n%s", mode, len(lines), len(input), err, &complaints)
	}
	return lines
}

func TestNEONWordsDisassembleToTheirMnemonics(t *testing.T) {
	if testing.Short() {
		t.Skip("it reads files, and so is the same on every path")
	}
	assembly, distinct := arm64Assembly(t), map[string]bool{}
	for line := range strings.Lines(assembly) {
		if _, rest, found := strings.Cut(line, "WORD $0x"); found {
			distinct[strings.TrimSpace(rest)] = true
		}
	}
	var words, mnemonics []string
	for _, line := range slices.Sorted(maps.Keys(distinct)) {
		word, mnemonic, _ := strings.Cut(line, " // ")
		words = append(words, fmt.Sprintf("0x%s 0x%s 0x%s 0x%s", word[6:], word[4:6], word[2:4], word[:2]))
		mnemonics = append(mnemonics, mnemonic)
	}
	// Passing the mnemonics through the assembler gives them the disassembler's spelling.
	got, want := llvmLines(t, "-disassemble", words), llvmLines(t, "-assemble", mnemonics)
	for i := range want {
		if got[i] != want[i] {
			t.Errorf("the word beside %q is\n%s, not\n%s", mnemonics[i], got[i], want[i])
		}
	}
	// R18 belongs to macOS and Windows, and the others to Go's assembler and runtime.
	if reserved := regexp.MustCompile(`.*\b[xwR](18|27|28|29|30)\b.*`).FindString(assembly); reserved != "" {
		t.Errorf("a reserved register is used in %s", reserved)
	}
}

package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A loop is straight code that ends in a branch back to its start, in LLVM's syntax.
type loop struct {
	routine string
	body    []string
}

var isArithmetic = regexp.MustCompile(`^f(add|sub|mul|div|ml[as]|madd|msub|max|min|abs|neg|sqrt|rsqrt|cm|cvt)`)

// arithmetic counts the floating-point instructions.
func (l loop) arithmetic() (count int) {
	for _, line := range l.body {
		if isArithmetic.MatchString(line) {
			count++
		}
	}
	return count
}

// hotLoops returns the inner loop with the most arithmetic in each routine whose name is wanted.
func hotLoops(folder string, wanted *regexp.Regexp) (hot []loop, err error) {
	names, _ := filepath.Glob(filepath.Join(folder, "*_arm64.s"))
	for _, name := range names {
		text, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		for _, code := range strings.Split(string(text), "\nTEXT ·")[1:] {
			routine, _, _ := strings.Cut(code, "NEON(")
			if loops := innerLoops(routine, code); len(loops) > 0 && wanted.MatchString(routine) {
				hot = append(hot, slices.MaxFunc(loops, func(a, b loop) int { return cmp.Compare(a.arithmetic(), b.arithmetic()) }))
			}
		}
	}
	if len(hot) == 0 {
		return nil, fmt.Errorf("no routine in %s matches; run this from the top of the repository", folder)
	}
	return hot, nil
}

func innerLoops(routine, code string) (loops []loop) {
	var label string
	var body []string
	for line := range strings.Lines(code) {
		words := strings.Fields(line)
		switch {
		case len(words) == 0 || !strings.HasPrefix(line, "\t") && len(words) > 1:
		case strings.HasSuffix(words[0], ":"):
			label, body = strings.TrimSuffix(words[0], ":"), nil
		case words[0] == "WORD":
			body = append(body, strings.Join(words[3:], " "))
		case strings.Contains(line, "(FP)"):
			body = append(body, argumentAccess(words))
		default: // The model follows no branch, so any one stands for all.
			if body = append(body, "b.ne ."); words[len(words)-1] == label {
				loops = append(loops, loop{routine, body})
			}
		}
	}
	return loops
}

// argumentAccess restates a line such as "FMOVD x+8(FP), F3".
func argumentAccess(words []string) string {
	mnemonic, register := "ldr", words[2]
	if strings.Contains(register, "(FP)") {
		mnemonic, register = "str", strings.TrimSuffix(words[1], ",")
	}
	return mnemonic + " " + strings.NewReplacer("R", "x", "F", "d").Replace(register) + ", [sp]"
}

// Neon estimates the speed of the NEON kernels with llvm-mca, which needs no arm64 machine. It
// prints a Markdown table, with a row for the busiest inner loop of each routine.
//
//	go run ./bench/neon [-mca llvm-mca-19] [PATTERN]
package main

import (
	"flag"
	"fmt"
	"log"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
)

// A core is one of LLVM's scheduling models.
type core struct {
	title, name string
	pipes       int // vector operations a cycle, in the model
}

// LLVM models each of Apple's cores as the A7, which has three vector pipes where the M1 has four.
var cores = []core{{"Neoverse N1", "neoverse-n1", 2}, {"Neoverse V2", "neoverse-v2", 4}, {"Apple", "apple-m1", 3}}

const iterations = 100

func main() {
	log.SetFlags(0)
	mca := flag.String("mca", "llvm-mca-19", "the llvm-mca to run; older ones lack these cores")
	flag.Parse()
	wanted, err := regexp.Compile("(?i)" + flag.Arg(0))
	if err != nil {
		log.Fatal(err)
	}
	loops, err := hotLoops("internal/machine/simd", wanted)
	if err != nil {
		log.Fatal(err)
	}
	header, rows := "| Routine | Instructions | Arithmetic |", make([]string, len(loops))
	for i, l := range loops {
		rows[i] = fmt.Sprintf("| `%s` | %d | %d |", l.routine, len(l.body), l.arithmetic())
	}
	for _, c := range cores {
		cycles, err := c.estimate(*mca, loops)
		if err != nil {
			log.Fatal(err)
		}
		header += " " + c.title + " |"
		for i, l := range loops {
			rows[i] += fmt.Sprintf(" %.1f (%.0f%%) |", cycles[i], 100*float64(l.arithmetic())/float64(c.pipes)/cycles[i])
		}
	}
	fmt.Printf("%s\n|%s\n%s\n", header, strings.Repeat("---|", 3+len(cores)), strings.Join(rows, "\n"))
}

// estimate returns the cycles that a turn of each loop takes, with its data in the first-level cache.
func (c core) estimate(mca string, loops []loop) (cycles []float64, err error) {
	var input, complaints strings.Builder
	for _, l := range loops {
		fmt.Fprintf(&input, "# LLVM-MCA-BEGIN\n%s\n# LLVM-MCA-END\n", strings.Join(l.body, "\n"))
	}
	command := exec.Command(mca, "-mtriple=aarch64", "-mcpu="+c.name, fmt.Sprint("-iterations=", iterations),
		"-instruction-info=false", "-resource-pressure=false")
	command.Stdin, command.Stderr = strings.NewReader(input.String()), &complaints
	output, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", mca, err, &complaints)
	}
	for _, match := range regexp.MustCompile(`Total Cycles: +(\d+)`).FindAllSubmatch(output, -1) {
		total, _ := strconv.Atoi(string(match[1]))
		cycles = append(cycles, float64(total)/iterations)
	}
	if len(cycles) != len(loops) || strings.Contains(complaints.String(), "not a recognized processor") {
		return nil, fmt.Errorf("%s cannot model %s:\n%s", mca, c.name, &complaints)
	}
	return cycles, nil
}

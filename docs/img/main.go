// Img makes up the manual's inputs in examples/data, runs spida on them, and draws the results in
// docs/img. Run it from the root of the repository:
//
//	go run ./docs/img
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/spida-solver/spida/internal/cli"
	"github.com/spida-solver/spida/internal/format/array"
)

const inputs, pictures = "examples/data/", "docs/img/"

// scratch is the folder for the outputs of spida.
var scratch string

func main() {
	if _, err := os.Stat(inputs); err != nil {
		log.Fatal("run this from the root of the repository")
	}
	scratch = must(os.MkdirTemp("", "spida-img"))
	makeInputs()
	run("demo", "-o", scratch)
	for _, draw := range []func(){
		drawShaken, drawSpeckled, drawClip,
		drawRentals, drawSpikes, drawPath, drawWorkshop, drawFrontier, drawKicks, drawSpectrum, drawSteps,
	} {
		draw()
	}
	check(os.RemoveAll(scratch))
}

// run runs the command in this process.
func run(args ...string) {
	os.Args = append([]string{"spida"}, args...)
	if code := cli.Main(); code != 0 {
		check(fmt.Errorf("%v ended with %d", os.Args, code))
	}
}

func output(name string) string { return filepath.Join(scratch, name) }

// numbers returns the entries of an array file, row after row.
func numbers(path string) []float64 { return must(array.Read(path, array.Options{})).Data }

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(errors.Join(err, os.RemoveAll(scratch)))
	}
}

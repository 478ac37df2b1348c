// Read times the reading of an array file, and prints the seconds and the sum of the entries' sizes:
//
//	read FILE
package main

import (
	"fmt"
	"log"
	"os"
	"time"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/machine/simd"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: read FILE")
	}
	start := time.Now()
	a, err := array.Read(os.Args[1], array.Options{})
	if err != nil {
		log.Fatal(err)
	}
	seconds, values := time.Since(start).Seconds(), a.Data
	if a.Sparse != nil {
		values = a.Sparse.Values
	}
	fmt.Println(seconds, simd.AbsSum(values))
}

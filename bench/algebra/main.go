// Algebra times one operation of the dense package on .npy files, and prints its best time in seconds:
//
//	algebra OPERATION SECONDS OUT A [B]
package main

import (
	"encoding/binary"
	"fmt"
	"log"
	"os"
	"strconv"
	"time"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/format/array"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) < 5 {
		log.Fatal("usage: algebra OPERATION SECONDS OUT A [B]")
	}
	seconds, err := strconv.ParseFloat(os.Args[2], 64)
	check(err)
	run, result := prepare(os.Args[1], read(os.Args[4]), read(os.Args[len(os.Args)-1]))
	best := time.Hour
	for rounds, begin := 0, time.Now(); rounds < 3 || time.Since(begin).Seconds() < seconds; rounds++ {
		start := time.Now()
		run()
		best = min(best, time.Since(start))
	}
	raw, err := binary.Append(nil, binary.NativeEndian, result.Data)
	check(err)
	check(os.WriteFile(os.Args[3], raw, 0o644))
	fmt.Println(best.Seconds())
}

func prepare(operation string, a, b dense.Matrix) (run func(), result dense.Matrix) {
	opA, rows := dense.N, a.Rows
	if operation == "A'B" || operation == "A'x" || operation == "A'A" {
		opA, rows = dense.T, a.Cols
	}
	switch operation {
	case "AB", "A'B":
		c := dense.New(rows, b.Cols)
		return func() { dense.Gemm(opA, dense.N, 1, a, b, 0, c) }, c
	case "AB'":
		c := dense.New(rows, b.Rows)
		return func() { dense.Gemm(dense.N, dense.T, 1, a, b, 0, c) }, c
	case "Ax", "A'x":
		y := dense.New(rows, 1)
		return func() { dense.Gemv(opA, 1, a, b.Data, 0, y.Data) }, y
	case "AA'", "A'A":
		c := dense.New(rows, rows)
		return func() { dense.Syrk(opA, 1, a, 0, c) }, c
	case "Cholesky":
		l := dense.New(rows, rows)
		return func() { dense.Copy(l, a); dense.Cholesky(l) }, l
	case "QR":
		q, r := dense.New(rows, a.Cols), dense.New(a.Cols, a.Cols)
		return func() { dense.Copy(q, a); dense.Orthonormalize(q, r) }, q
	case "Eigen":
		var eigen dense.Eigen
		v := dense.New(rows, rows)
		return func() { eigen.Values(a); eigen.Vectors(v) }, v
	}
	log.Fatalf("unknown operation %q", operation)
	return nil, dense.Matrix{}
}

func read(path string) dense.Matrix {
	a, err := array.Read(path, array.Options{})
	check(err)
	return dense.View(a.Shape[0], len(a.Data)/a.Shape[0], a.Data)
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

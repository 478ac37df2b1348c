package simd_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

// The shapes of tiles and panels depend on the path, so their kernels are held to their definitions.

func TestMultiplyTileInEveryShape(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(1, 2))
		height, width := simd.TileShape()
		for rows := 1; rows <= height; rows *= 2 {
			for cols := 1; cols <= width; cols++ {
				for _, beta := range []float64{0, 0.5} {
					depth, stride := 1+random.IntN(9), cols+1
					a, b := simdtest.Guarded(t, random, rows*depth), simdtest.Guarded(t, random, depth*width)
					c := simdtest.Guarded(t, random, rows*stride-1)
					want := slices.Clone(c)
					for k := range rows * cols {
						i, j := k/cols, k%cols
						want[i*stride+j] *= beta
						for p := range depth {
							want[i*stride+j] += 2 * a[i*depth+p] * b[p*width+j]
						}
					}
					simd.MultiplyTile(&simd.Tile{
						A: a, RowStep: depth, DepthStep: 1, B: b, C: c, Stride: stride, Rows: rows, Cols: cols, Depth: depth, Alpha: 2, Beta: beta,
					})
					simdtest.Close(t, "C", c, want, 1e-13)
				}
			}
		}
	})
}

func TestPackPanelsAndSubstitute(t *testing.T) {
	simdtest.AgreeWithTwin(t, 1e-12, func(n int, vector func(int) []float64) (unpacked []float64) {
		const rows = 4
		_, width := simd.TileShape()
		panels, triangle := make([]float64, rows*(n+width)), within(vector(rows*rows), 1, 2)
		simd.PackPanels(panels, rows*width, vector(rows*(n+1)-1), n+1, rows, n)
		for j := 0; j < n; j += width {
			simd.Substitute(panels, j*rows, width, triangle, 0, rows, 1, rows)
			simd.Substitute(panels, j*rows+(rows-1)*width, -width, triangle, rows*rows-1, -1, -rows, rows)
		}
		for k := range rows * n {
			i, j := k/n, k%n
			unpacked = append(unpacked, panels[j/width*rows*width+i*width+j%width])
		}
		return unpacked
	})
}

func TestRowKernelsAgreeWithTwins(t *testing.T) {
	simdtest.AgreeWithTwin(t, 1e-12, func(n int, vector func(int) []float64) []float64 {
		const rows = 2 * simd.RowGroup
		simd.DotRows(vector(rows), 0.7, vector(rows*(n+1)-1), n+1, 2, vector(n))
		simd.AddRows(vector(n), 0.7, vector(rows*(n+1)-1), n+1, 2, vector(rows))
		quads := n &^ 3
		simd.TransposeQuads(vector(quads*9), 9, vector(8*(n+1)), n+1, 8, quads)
		return nil
	})
}

func TestReflectSymmetricAgreesWithTwin(t *testing.T) {
	simdtest.AgreeWithTwin(t, 1e-12, func(n int, vector func(int) []float64) (lower []float64) {
		n = 4 * (n % 8)
		y, a := make([]float64, n), slices.Clone(vector(n*n))
		for k := range a {
			a[k] = a[max(k, k%n*n+k/n)]
		}
		simd.ReflectSymmetric(y, a, n, n, vector(n), vector(n), vector(n))
		for i := range n {
			lower = append(lower, a[i*n:][:i+1]...)
		}
		return append(lower, y...)
	})
}

package simd_test

import (
	"testing"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

func TestPackScaled(t *testing.T) {
	simdtest.AgreeWithTwin(t, 0, func(n int, vector func(int) []float64) (unpacked []float64) {
		_, width := simd.TileShape()
		dst := make([]float64, 3*(n+width))
		simd.PackScaled(dst, 3*width, vector(3*n+2), n+1, n, vector(3))
		for k := range 3 * n {
			i, j := k/n, k%n
			unpacked = append(unpacked, dst[j/width*3*width+i*width+j%width])
		}
		return unpacked
	})
}

func TestScaleRows(t *testing.T) {
	simdtest.AgreeWithTwin(t, 1e-14, func(n int, vector func(int) []float64) []float64 {
		simd.ScaleRows(vector(4*n+6), n+2, vector(4*n+3), n+1, vector(4), vector(n))
		return nil
	})
}

func TestSweeps(t *testing.T) {
	simdtest.AgreeWithTwin(t, 1e-11, func(n int, vector func(int) []float64) []float64 {
		to, from := make([]int32, n), make([]int32, n)
		for k := range n {
			to[k], from[k] = int32(k/2+1+k%2), int32(k/2)
		}
		simd.SweepForward(vector(n+2), vector(n), to, from)
		simd.SweepBackward(vector(n+2), vector(n), from, to)
		return nil
	})
}

func TestSubtractRowsAndDots(t *testing.T) {
	simdtest.AgreeWithTwin(t, 1e-12, func(n int, vector func(int) []float64) []float64 {
		rows := 1 + n%19
		simd.SubtractRows(vector(n), vector(rows*(n+1)-1), n+1, vector(rows))
		simd.SubtractDots(vector(rows), vector(rows*(n+1)-1), n+1, vector(n))
		return nil
	})
}

func TestScatterTile(t *testing.T) {
	simdtest.AgreeWithTwin(t, 0, func(n int, vector func(int) []float64) []float64 {
		rows, cols := []int32{0, 2, 3, 5, 6, 7, 9}[:n%8], []int32{1, 2, 4, 7, 8}[:n%6]
		simd.ScatterTile(vector(90), 9, rows, cols, vector(42), 6)
		return nil
	})
}

func TestSubtractSegments(t *testing.T) {
	simdtest.AgreeWithTwin(t, 1e-14, func(_ int, vector func(int) []float64) []float64 {
		segments := []simd.Segment{{Row: 3, Lo: 2, Hi: 5}, {Row: 1, Lo: 0, Hi: 1}}
		simd.SubtractSegments(vector(4), vector(4), vector(5), []int32{0, 1, 0, 1, 2}, segments)
		return nil
	})
}

func TestEliminateTwigs(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		// The matrix is [2 4 2; 4 4 6; 2 6 1], whose last pivot, 0, is lost.
		values := []float64{2, 4, 1, 4, 2, 6}
		twigs := simd.Twigs{
			Values: values, Entries: values[3:], Inverse: make([]float64, 3), Magnitude: []float64{2, 4, 1},
			Sign: []float64{1, -1, 1}, Floor: make([]float64, 3), Start: []int32{0, 2, 3, 3}, Rows: []int32{1, 2, 2}, Targets: []int32{5},
		}
		if simd.EliminateTwigs(&twigs, 3); twigs.Column != 2 || twigs.Next != 1 {
			t.Errorf("it stopped at column %d and target %d", twigs.Column, twigs.Next)
		}
		simdtest.Close(t, "D and L", values, []float64{2, -4, 0, 2, 1, -0.5}, 0)
		simdtest.Close(t, "magnitudes", twigs.Magnitude, []float64{2, 12, 4}, 0)
		values[2], twigs.Noise = 1, 0.25
		simd.EliminateTwigs(&twigs, 3)
		simdtest.Close(t, "inverses", twigs.Inverse, []float64{0.5, -0.25, 0.5}, 0)
	})
}

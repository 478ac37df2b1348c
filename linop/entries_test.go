package linop_test

import (
	"testing"

	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
)

func TestEntriesCount(t *testing.T) {
	own := func(a linop.Operator) linop.Operator {
		rows, cols := a.Dims()
		return linop.Func(rows, cols, a.Apply, a.ApplyAdjoint)
	}
	const refused = -1
	for name, c := range map[string]struct {
		a    linop.Operator
		want int
	}{
		"rounding is dropped":    {own(linop.Compose(linop.Adjoint(linop.DCT(60)), linop.DCT(60))), 60},
		"mixed units are kept":   {own(linop.Dense(2, 2, []float64{1e9, 1e-9, 1e9, 2e-9})), 4},
		"rows of a transform":    {linop.PartialDCT(4096, []int{0}), 4096},
		"a large Haar transform": {linop.Wavelet(1, 2, 64, 64), 3*1024*4 + 1024*16},
		"a large transform":      {linop.DCT(512, 512), refused},
		"a large blur":           {linop.Convolution(random(1, 81), []int{9, 9}, linop.Periodic, 512, 512), refused},
	} {
		got := refused
		if m, ok := trait.Entries(c.a, 1e6); ok {
			got = m.Nonzeros()
		}
		if got != c.want {
			t.Errorf("%s: %d entries, want %d", name, got, c.want)
		}
	}
}

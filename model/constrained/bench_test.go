package constrained_test

import (
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/constrained"
	"github.com/spida-solver/spida/prox"
)

// BenchmarkStep reports the mean time of a step of the default method, its measurements included.
func BenchmarkStep(b *testing.B) {
	const rows, cols, blocks, steps = 1000, 3000, 4, 300
	p := constrained.Problem{B: entries(gaussian(rows, 1, 0))}
	for i := range blocks {
		p.Blocks = append(p.Blocks, constrained.Block{F: prox.L1(1), A: linop.FromMatrix(gaussian(rows, cols, uint64(1+i)))})
	}
	for b.Loop() {
		r, err := constrained.Solve(b.Context(), p, spida.Settings{MaxIter: steps, History: true})
		if err != nil {
			b.Fatal(err)
		}
		first, last := r.History[0], r.History[len(r.History)-1]
		b.ReportMetric((last.Elapsed-first.Elapsed).Seconds()/float64(last.Iteration-first.Iteration), "s/step")
	}
	b.ReportMetric(8*rows*cols*blocks, "matrix-bytes")
}

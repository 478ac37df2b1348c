package game_test

import (
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/game"
)

// BenchmarkStep reports the mean time of a step of the default method, with its rejected steps,
// restarts and measurements.
func BenchmarkStep(b *testing.B) {
	const rows, cols, steps = 2000, 6000, 300
	p := game.Problem{Payoff: linop.FromMatrix(gaussian(rows, cols, 1))}
	for b.Loop() {
		r, err := game.Solve(b.Context(), p, spida.Settings{MaxIter: steps, History: true})
		if err != nil {
			b.Fatal(err)
		}
		first, last := r.History[0], r.History[len(r.History)-1]
		b.ReportMetric((last.Elapsed-first.Elapsed).Seconds()/float64(last.Iteration-first.Iteration), "s/step")
	}
	b.ReportMetric(8*rows*cols, "matrix-bytes")
}

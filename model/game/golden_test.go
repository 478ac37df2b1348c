package game_test

import (
	"math"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/game"
)

func TestGoldenCheckpointResumes(t *testing.T) {
	const path = "testdata/game.ckpt"
	p := game.Problem{Payoff: linop.Dense(2, 3, []float64{3, -1, 2, -2, 1, 4})}
	if r := solve(t, p, spida.Settings{Resume: path}, spida.Optimal); math.Abs(r.Value-1.0/7) > 1e-9 {
		t.Errorf("value %v, want 1/7", r.Value)
	}
}

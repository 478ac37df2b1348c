package constrained_test

import (
	"slices"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/constrained"
)

func TestGoldenCheckpointsResume(t *testing.T) {
	solution := []float64{1, -2, 3}
	_, p := threeBlocks(solution)
	for path, method := range map[string]spida.Method{"testdata/default.ckpt": "", "testdata/dbpljsm.ckpt": constrained.DBPLJSM} {
		r := solve(t, p, spida.Settings{Method: method, Resume: path}, spida.Optimal)
		checkNear(t, method, slices.Concat(r.X...), solution)
		if first, err := constrained.Solve(t.Context(), p, spida.Settings{Method: method, Resume: path, MaxIter: 1}); err != nil || first.Iterations <= 1 {
			t.Errorf("%s loses its count: %+v, %v", path, first, err)
		}
	}
}

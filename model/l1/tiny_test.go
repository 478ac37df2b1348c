package l1_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida"
)

// Tiny matrices of small whole numbers are full of ties, repeats, zero rows and singular supports.
func TestTinyDegenerateProblems(t *testing.T) {
	for seed := range uint64(sized(100, 3000)) {
		random := rand.New(rand.NewPCG(seed, 9))
		whole := func(int, int, float64) float64 { return float64(random.IntN(4) - 1) }
		c := testCase{design: gaussian(1+random.IntN(6), 1+random.IntN(9), seed).each(whole).signal(1, 0)}
		for i := range c.b {
			c.b[i] = whole(0, 0, 0)
		}
		switch seed % 3 {
		case 1:
			c.sigma = random.Float64()
		case 2:
			c.lambda = random.Float64()
		}
		if floats.Norm(c.b, 1) == 0 {
			continue
		}
		as := storages[seed/3%3]
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p := c.problem(as)
			if result := solve(t, p, spida.Settings{MaxIter: 2000}); result.Status == spida.Infeasible {
				c.wantInfeasible(t, p, result)
			} else {
				c.wantOptimal(t, p, result)
			}
		})
	}
}

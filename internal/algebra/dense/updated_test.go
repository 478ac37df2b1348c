package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFactorFollowsItsMatrix(t *testing.T) {
	const order = 40
	random := rand.New(rand.NewPCG(1, 2))
	entry := func(i, j int) float64 { return math.Pow(0.8, math.Abs(float64(i-j))) }
	var f Factor
	list := []int{3, 9, 4}
	f.Reset(len(list), func(lower Matrix) {
		for k, i := range list {
			for n, j := range list[:k+1] {
				lower.Set(k, n, entry(i, j))
			}
		}
	})
	for range 300 {
		i, column := random.IntN(order), []float64{}
		if k := slices.Index(list, i); k >= 0 {
			f.Remove(k)
			list = slices.Delete(list, k, k+1)
			continue
		}
		list = append(list, i)
		for _, j := range list {
			column = append(column, entry(i, j))
		}
		f.Append(slices.Clone(column), 0)
		f.Solve(column) // The solution for a matrix's last column is the last unit vector.
		column[len(column)-1]--
		if worst := max(slices.Max(column), -slices.Min(column)); !(worst < 1e-12) {
			t.Fatalf("at order %d the solution is off by %g", len(list), worst)
		}
	}
}

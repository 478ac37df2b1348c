// Package property holds every model to one promise: its status is never wrong. A [Suite] draws
// seeded problems whose answer is known, disguises them as real data come, and checks each run.
package property

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/certify"
)

// tolerances is how many of them an optimal objective may be from the optimum.
const tolerances = 100

// An Answer is the truth about a problem.
type Answer struct {
	// Status is Optimal, Infeasible or Unbounded.
	Status  spida.Status
	Optimum float64
}

// A Change alters a problem in place, and its answer to match.
type Change[P any] struct {
	Name  string
	Apply func(random *rand.Rand, problem *P, answer *Answer)
}

// A Suite tries one model. Each seed's problem is solved as drawn, after each change alone, and
// after all of them in their order.
type Suite[P any] struct {
	// Draw returns a new problem, which shares no memory with another.
	Draw    func(random *rand.Rand) (P, Answer)
	Changes []Change[P]
	// Solve should set an iteration limit. It may add checks of its own, as errors.
	Solve func(ctx context.Context, problem P) (spida.Summary, error)
	// Seeds is the number of problems. -short takes a quarter, and SPIDA_SEEDS overrides it.
	Seeds int
	// Solved is the least share of the problems with an optimum that must end Optimal, and Refuted
	// that of the others that must end with a proof. Solved may not be zero.
	Solved, Refuted float64
}

// Run runs the suite, with a subtest such as "shift/3" for each change and seed.
func (s Suite[P]) Run(t *testing.T) {
	t.Helper()
	if s.Solved <= 0 || s.Seeds <= 0 {
		t.Fatal("a suite in which nothing has to finish cannot fail")
	}
	var solved, refuted tally
	variants := append([]Change[P]{{"plain", func(*rand.Rand, *P, *Answer) {}}}, s.Changes...)
	for _, change := range append(variants, Change[P]{"all", s.applyAll}) {
		for seed := range s.seeds() {
			t.Run(fmt.Sprint(change.Name, "/", seed), func(t *testing.T) {
				random := rand.New(rand.NewPCG(uint64(seed), 0))
				problem, answer := s.Draw(random)
				change.Apply(random, &problem, &answer)
				got, err := s.Solve(t.Context(), problem)
				finished, wrong := answer.Check(got)
				if err := cmp.Or(err, wrong); err != nil {
					t.Errorf("%v\nafter %d steps: %+v", err, got.Iterations, got.Certificate)
				} else if !finished {
					t.Logf("%v after %d steps, for %+v: %+v", got.Status, got.Iterations, answer, got.Certificate)
				}
				if answer.Status == spida.Optimal {
					solved.add(finished)
				} else {
					refuted.add(finished)
				}
			})
		}
	}
	solved.require(t, "with an optimum", s.Solved)
	refuted.require(t, "without an optimum", s.Refuted)
}

func (s Suite[P]) seeds() int {
	if seeds, err := strconv.Atoi(os.Getenv("SPIDA_SEEDS")); err == nil {
		return seeds
	}
	if testing.Short() {
		return (s.Seeds + 3) / 4
	}
	return s.Seeds
}

func (s Suite[P]) applyAll(random *rand.Rand, problem *P, answer *Answer) {
	for _, change := range s.Changes {
		change.Apply(random, problem, answer)
	}
}

type tally struct{ finished, all int }

func (c *tally) add(finished bool) {
	if c.all++; finished {
		c.finished++
	}
}

func (c *tally) require(t *testing.T, kind string, share float64) {
	t.Helper()
	t.Logf("%d of %d problems %s finished", c.finished, c.all, kind)
	if float64(c.finished) < share*float64(c.all) {
		t.Errorf("at least %.0f%% of those must", 100*share)
	}
}

// Check reports whether a run reached a verdict, and what is wrong with it. To stop at a limit is
// not wrong. To diverge is.
func (a Answer) Check(got spida.Summary) (finished bool, wrong error) {
	switch got.Status {
	case spida.IterationLimit, spida.TimeLimit, spida.PrecisionLimit, spida.SmallStep:
		return false, nil
	case spida.InfeasibleOrUnbounded:
		if a.Status != spida.Optimal {
			return true, nil
		}
	case a.Status:
		if a.Status == spida.Optimal {
			return true, a.checkOptimum(got)
		}
		return true, nil
	}
	return false, fmt.Errorf("the status is %v, and the truth is %v", got.Status, a.Status)
}

func (a Answer) checkOptimum(got spida.Summary) error {
	gap := certify.Gap(got.Objective, got.Bound)
	switch {
	case !(math.Abs(got.Objective-a.Optimum) <= tolerances*got.Tol*cmp.Or(math.Abs(a.Optimum), 1)):
		return fmt.Errorf("optimal at %.12g, and the optimum is %.12g", got.Objective, a.Optimum)
	case math.IsNaN(got.Bound) && math.IsNaN(got.Gap): // The certificate is of residuals alone.
	case !(math.Abs(got.Gap-gap) <= 1e-6*gap+1e-15):
		return fmt.Errorf("the gap is given as %g, and the objective and the bound make it %g", got.Gap, gap)
	case got.Gap > got.Tol:
		return fmt.Errorf("optimal with a gap of %g", got.Gap)
	}
	return nil
}

// Baseline returns an offset such as data have: kelvin, a year, a map coordinate or a Unix time.
// It is a whole number, so adding it to short binary fractions is exact.
func Baseline(random *rand.Rand) float64 {
	return []float64{273, 2024, 500_000, 1_700_000_000}[random.IntN(4)]
}

// Unit returns a factor from 10^-digits to 10^digits. It is a power of two, so it scales exactly.
func Unit(random *rand.Rand, digits int) float64 {
	most := 10 * digits / 3
	return math.Ldexp(1, random.IntN(2*most+1)-most)
}

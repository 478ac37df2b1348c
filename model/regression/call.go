package regression

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/columns"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
)

const (
	defaultTol     = 1e-6
	defaultMaxIter = 2000
	mostAlphas     = 100_000
)

// A call is a checked problem with its settings. The folds of a cross-validation share one.
type call struct {
	Problem
	rows, cols int
	// entries is how many numbers X stores.
	entries  int
	settings spida.Settings
	started  time.Time
	// reporting makes the folds take turns at Settings.Progress.
	reporting sync.Mutex
}

func newCall(p Problem, grid Grid, s spida.Settings) (*call, error) {
	c := &call{Problem: p, settings: s, started: time.Now()}
	c.settings.Tol, c.settings.MaxIter = cmp.Or(s.Tol, defaultTol), cmp.Or(s.MaxIter, defaultMaxIter)
	if err := cmp.Or(checkSettings(s), grid.check(), c.takeMatrix()); err != nil {
		return nil, err
	}
	return c, cmp.Or(c.check(), c.checkMemory())
}

// checkMemory refuses a problem that the vectors of one fit and a typical working set would not fit for.
func (c *call) checkMemory() error {
	const bytesPerRow, bytesPerColumn = 200, 120
	rows, cols := float64(c.rows), float64(c.cols)
	need := bytesPerRow*rows + bytesPerColumn*cols + columns.TypicalBytes(rows, cols, float64(c.entries))
	return limits.CheckEstimate(fmt.Sprintf("fitting %d rows and %d columns", c.rows, c.cols), need)
}

func checkSettings(s spida.Settings) error {
	switch {
	case s.Checkpoint != "" || s.Resume != "":
		return errors.New("regression keeps no checkpoints; start it from earlier coefficients instead")
	case s.Group != nil && s.Group.Size() > 1:
		return errors.New("regression runs on one process")
	case s.Method != "" || s.Steps.Gamma != 0 || s.Steps.Mu != 0 || s.Average || s.Stop != spida.StopOnCertificate || s.Observe != nil || s.Y0 != nil:
		return errors.New("regression has one method, which takes no Method, Steps, Average, Stop, Observe or Y0")
	}
	return s.Check()
}

func (g Grid) check() error {
	switch {
	case g.Count < 0 || g.Count > mostAlphas:
		return fmt.Errorf("the number of alphas is %d; it must be from 1 to %d", g.Count, mostAlphas)
	case !(g.MinRatio >= 0 && g.MinRatio <= 1):
		return fmt.Errorf("the least alpha's ratio to the largest is %g; it must be above 0 and at most 1", g.MinRatio)
	}
	return checkNotNegative("alpha", g.Alphas)
}

// takeMatrix leaves a dense X as it is, and makes any other a canonical sparse one, by rows.
func (c *call) takeMatrix() error {
	if c.X == nil {
		return errors.New("the problem has no X")
	}
	_, byRows := dense.Of(c.X)
	if _, byColumns := dense.Of(linop.Adjoint(c.X)); byRows || byColumns {
		c.rows, c.cols = c.X.Dims()
		c.entries = c.rows * c.cols
		return nil
	}
	if err := linop.Check(c.X); err != nil {
		return err
	}
	m, ok := trait.Entries(c.X, math.MaxInt32)
	if !ok {
		return errors.New("regression needs the entries of X: give a dense or a sparse matrix")
	}
	c.X, c.rows, c.cols, c.entries = linop.Sparse(m.Rows, m.Cols, m.Start, m.Index, m.Values), m.Rows, m.Cols, m.Nonzeros()
	return nil
}

func (c *call) check() error {
	switch start := c.settings.X0; {
	case c.rows == 0 || c.cols == 0:
		return fmt.Errorf("the matrix X is %d×%d; it needs a row and a column", c.rows, c.cols)
	case len(c.Y) != c.rows:
		return fmt.Errorf("the matrix X has %d rows, but Y has %d entries", c.rows, len(c.Y))
	case c.Weights != nil && len(c.Weights) != c.rows:
		return fmt.Errorf("the matrix X has %d rows, but there are %d weights", c.rows, len(c.Weights))
	case c.PenaltyFactors != nil && len(c.PenaltyFactors) != c.cols:
		return fmt.Errorf("the matrix X has %d columns, but there are %d penalty factors", c.cols, len(c.PenaltyFactors))
	case c.Groups != nil && len(c.Groups) != c.cols:
		return fmt.Errorf("the matrix X has %d columns, but there are %d group labels", c.cols, len(c.Groups))
	case start != nil && len(start) != c.cols && len(start) != c.cols+1:
		return fmt.Errorf("the matrix X has %d columns, but X0 has %d entries", c.cols, len(start))
	case !(c.L2Ratio >= 0 && c.L2Ratio <= 1):
		return fmt.Errorf("the L2 ratio is %g; it must be from 0 to 1", c.L2Ratio)
	case c.Family < Gaussian || c.Family > Poisson:
		return fmt.Errorf("unknown family %d", c.Family)
	}
	if i := vector.FirstNonFinite(c.Y); i >= 0 {
		return fmt.Errorf("the response in row %d is %g", i+1, c.Y[i])
	}
	return cmp.Or(checkNotNegative("weight", c.Weights), checkNotNegative("penalty factor", c.PenaltyFactors))
}

func checkNotNegative(name string, values []float64) error {
	if i := slices.IndexFunc(values, func(v float64) bool { return !(v >= 0 && v <= math.MaxFloat64) }); i >= 0 {
		return fmt.Errorf("%s %d is %g; it must be finite and not negative", name, i+1, values[i])
	}
	return nil
}

// limit puts the time limit into the context, which the runs at all alphas share.
func (c *call) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	if c.settings.TimeLimit == 0 {
		return ctx, func() {}
	}
	return context.WithDeadline(ctx, c.started.Add(c.settings.TimeLimit))
}

func (c *call) report(record spida.Record) {
	if c.settings.Progress != nil {
		c.reporting.Lock()
		defer c.reporting.Unlock()
		c.settings.Progress(record)
	}
}

func (c *call) ignored() []string {
	steps := c.settings.Steps
	return iterate.Ignored("", steps.Theta, steps.Psi, steps.Epsilon)
}

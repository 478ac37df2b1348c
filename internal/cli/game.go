package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/machine/safefile"
	"github.com/spida-solver/spida/internal/report"
	"github.com/spida-solver/spida/model/game"
)

// A match is a run of the game command.
type match struct {
	kernel bregman.Kernel
	output string
}

func newGame(a *app) *cobra.Command {
	var m match
	cmd := a.command(solving{
		use:   "game PAYOFF",
		short: "Find the value of a zero-sum game, and both players' optimal strategies",
		long: `Find mixed strategies p and q that solve max over p, min over q, of p'Aq.

PAYOFF is the matrix A of what the column player pays the row player, so the row player maximises.
A table's header and row names name the moves. The gap, 1e-6 by default, is what the two players
could still gain by other strategies, relative to the value. It must be as small beside the spread
of the payoffs too. A forbidden move may be a huge penalty.`,
		example: `  spida game payoff.csv
  spida game payoff.npy --kernel entropy -o strategies.json`,
		operands: []string{"PAYOFF"}, methods: job.GameMethods,
		fixedSteps: true, run: m.run,
	})
	cmd.Flags().StringVarP(&m.output, "output", "o", "", "write the strategies to this `file`: .json, .npz or .mat")
	choiceFlag(cmd, &m.kernel, "kernel", "how a step is measured", job.GameKernels)
	addTableFlags(cmd)
	return cmd
}

func (m *match) writesJSON() bool {
	return strings.EqualFold(filepath.Ext(m.output), ".json") || (filepath.Ext(m.output) == "" && safefile.IsStream(m.output))
}

func (m *match) run(s *session, args []string) (*job.Outcome, error) {
	if m.output != "" && !m.writesJSON() && array.CheckOutput(m.output, nil, nil) != nil {
		return nil, fmt.Errorf("cannot write %s: the extension picks the format; use .json, .npz or .mat", m.output)
	}
	if err := s.declare([]string{array.Path(args[0])}, []string{m.output}); err != nil {
		return nil, err
	}
	payoff, err := s.readMatrix(args[0], array.Options{})
	if err != nil {
		return nil, err
	}
	if payoff.Complex {
		return nil, fmt.Errorf("%s: the payoffs are complex, and must be real", args[0])
	}
	result, o, err := job.Game(s.ctx, payoff, m.kernel, s.settings)
	if err != nil {
		return nil, err
	}
	s.figures = func() []report.Figure {
		return []report.Figure{
			strategyFigure("The row player's strategy", result.Row, payoff.RowNames),
			strategyFigure("The column player's strategy", result.Column, payoff.ColumnNames),
		}
	}
	return o, m.write(result, payoff)
}

func (m *match) write(result *game.Result, payoff *array.Array) error {
	if m.output == "" {
		return nil
	}
	if !m.writesJSON() {
		vector := func(values ...float64) *array.Array { return &array.Array{Shape: []int{len(values)}, Data: values} }
		return array.WriteAll(m.output, []string{"row", "column", "value"},
			[]*array.Array{vector(result.Row...), vector(result.Column...), vector(result.Value)})
	}
	return safefile.Write(m.output, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(struct {
			Status      string    `json:"status"`
			Value       float64   `json:"value"`
			Row         []float64 `json:"row"`
			Column      []float64 `json:"column"`
			RowNames    []string  `json:"row_names,omitempty"`
			ColumnNames []string  `json:"column_names,omitempty"`
		}{result.Status.String(), result.Value, result.Row, result.Column, payoff.RowNames, payoff.ColumnNames})
	})
}

func strategyFigure(caption string, probabilities []float64, names []string) report.Figure {
	const mostBars = 40
	if len(probabilities) > mostBars {
		return report.Stem(caption, probabilities)
	}
	return report.Bars(caption, "probability", names, report.Series{Y: probabilities})
}

package job

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/model/game"
)

// GameMethods are those of game, besides the default.
var GameMethods = []spida.Method{spida.SPIDA, spida.PDHG, spida.GRPDA, spida.AHPD}

// GameKernels names the ways to measure a step.
var GameKernels = Choices[bregman.Kernel]{{"euclidean", nil}, {"entropy", bregman.Entropy()}}

// Game solves a zero-sum game of real payoffs, whose rows and columns may have names.
func Game(ctx context.Context, payoff *nd.Array, kernel bregman.Kernel, settings spida.Settings) (*game.Result, *Outcome, error) {
	result, err := game.Solve(ctx, game.Problem{Payoff: OperatorOf(payoff), Kernel: kernel}, settings)
	if err != nil {
		return nil, nil, err
	}
	return result, &Outcome{Summary: result.Summary, Facts: []Fact{
		{"value", result.Value}, {"spread", result.Spread},
		{"row", strategy{result.Row, payoff.RowNames}}, {"column", strategy{result.Column, payoff.ColumnNames}},
	}}, nil
}

// A strategy is its probabilities in JSON, and its first moves in use for people.
type strategy struct {
	probabilities []float64
	names         []string
}

func (s strategy) MarshalJSON() ([]byte, error) { return json.Marshal(s.probabilities) }

func (s strategy) String() string {
	const mostShown, negligible = 6, 1e-9
	var moves []string
	for i, probability := range s.probabilities {
		name := "#" + strconv.Itoa(i+1)
		if s.names != nil { // Escaped, lest a name hold codes that steer the terminal.
			name = cmp.Or(strings.Trim(strconv.QuoteToGraphic(s.names[i]), `"`), name)
		}
		if probability > negligible {
			moves = append(moves, fmt.Sprintf("%s: %.4g", name, probability))
		}
	}
	if len(moves) > mostShown {
		return fmt.Sprintf("%s, and %d more moves", strings.Join(moves[:mostShown-1], ", "), len(moves)-mostShown+1)
	}
	return strings.Join(moves, ", ")
}

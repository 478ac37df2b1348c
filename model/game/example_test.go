package game_test

import (
	"context"
	"fmt"
	"log"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/game"
)

// A penalty kick: the kicker picks a side, the keeper dives, and the payoff is the chance of a goal.
func ExampleSolve() {
	payoff := linop.Dense(2, 2, []float64{
		0.6, 0.9,
		0.9, 0.7,
	})
	result, err := game.Solve(context.Background(), game.Problem{Payoff: payoff}, spida.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: kicker %.2f, keeper %.2f, value %.2f\n", result.Status, result.Row, result.Column, result.Value)
	// Output: optimal: kicker [0.40 0.60], keeper [0.40 0.60], value 0.78
}

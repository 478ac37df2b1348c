package conic

import (
	"context"
	"errors"

	"github.com/spida-solver/spida"
)

// Solve solves the problem. The default tolerance is 1e-6.
func Solve(_ context.Context, problem Problem, _ spida.Settings) (*Result, error) {
	if _, err := problem.check(); err != nil {
		return nil, err
	}
	return nil, errors.New("cone programs cannot be solved yet")
}

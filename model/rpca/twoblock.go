package rpca

import (
	"context"
	"errors"

	"github.com/spida-solver/spida"
)

const twoBlockCopies = 24

func solveTwoBlock(context.Context, *input, spida.Settings) (*Result, error) {
	return nil, errors.New("the two-block methods are not built yet")
}

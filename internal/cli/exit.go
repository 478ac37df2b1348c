package cli

import (
	"errors"
	"fmt"
	"io"

	"github.com/spida-solver/spida"
)

const (
	exitOK          = 0
	exitBadInput    = 1
	exitBadUsage    = 2
	exitUnfinished  = 3
	exitNoOptimum   = 4
	exitInterrupted = 130
)

func exitCodeOf(status spida.Status) int {
	switch status {
	case spida.Optimal:
		return exitOK
	case spida.Infeasible, spida.Unbounded, spida.InfeasibleOrUnbounded:
		return exitNoOptimum
	case spida.Interrupted:
		return exitInterrupted
	}
	return exitUnfinished
}

var errInterrupted = errors.New("interrupted before there was a result")

// A usageError is a fault in the command line, as opposed to one in the files that it names.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// printError writes err to w, and returns the exit code for it.
func printError(w io.Writer, err error) int {
	say(w, "%s %v\n", paint(w, red, "spida:"), err)
	switch {
	case errors.As(err, new(usageError)):
		return exitBadUsage
	case errors.Is(err, errInterrupted):
		return exitInterrupted
	}
	return exitBadInput
}

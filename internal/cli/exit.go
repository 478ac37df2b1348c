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

// verdicts gives each status its exit code and its meaning in plain words.
var verdicts = map[spida.Status]struct {
	exitCode int
	meaning  string
}{
	spida.Optimal:               {exitOK, "the certificate is within the tolerance"},
	spida.IterationLimit:        {exitUnfinished, "not certified; this is the best point within --max-iter"},
	spida.TimeLimit:             {exitUnfinished, "not certified; this is the best point within --time-limit"},
	spida.Diverged:              {exitUnfinished, "the iterates blew up; this is the best point before that"},
	spida.SmallStep:             {exitUnfinished, "not certified; the steps became small"},
	spida.PrecisionLimit:        {exitUnfinished, "not certified; float64 cannot prove --tol on these data"},
	spida.Interrupted:           {exitInterrupted, "not certified; this is the best point so far"},
	spida.Infeasible:            {exitNoOptimum, "a checked ray proves that no point meets the constraints"},
	spida.Unbounded:             {exitNoOptimum, "a feasible point and a checked ray prove that there is no optimum"},
	spida.InfeasibleOrUnbounded: {exitNoOptimum, "a checked ray proves that there is no optimum"},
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

package cli

import (
	"fmt"
	"io"
	"os"

	"golang.org/x/term"

	"github.com/spida-solver/spida/internal/machine/mpi"
)

type colour int

const (
	red    colour = 31
	green  colour = 32
	yellow colour = 33
)

// say prints a message for people. If that fails there is nowhere left to report it.
func say(w io.Writer, format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) }

// isTerminal is false under a launcher, which gives a rank a terminal even if the job's output goes to a file.
func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" && !mpi.Launched()
}

// paint colours text if w is a terminal and NO_COLOR is not set.
func paint(w io.Writer, c colour, text string) string {
	if !isTerminal(w) || os.Getenv("NO_COLOR") != "" {
		return text
	}
	return fmt.Sprintf("\x1b[%dm%s\x1b[0m", c, text)
}

package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/report"
)

func rowsOf(o *job.Outcome) (rows []report.Row) {
	for label, text := range o.Lines {
		rows = append(rows, report.Row{Label: label, Text: text})
	}
	return rows
}

func (s *session) warn(warnings []string) {
	for _, warning := range warnings {
		say(s.stderr, "%s %s\n", paint(s.stderr, yellow, "warning:"), warning)
	}
}

// print gives the result on standard output, and warnings and hints on standard error.
func (s *session) print(o *job.Outcome) error {
	s.warn(o.Warnings)
	var err error
	switch {
	case s.flags.json:
		err = printJSON(s.stdout, o)
	case !s.flags.quiet:
		err = printText(s.stdout, o)
	case o.Status != spida.Optimal:
		say(s.stderr, "%v: %s\n", o.Status, o.Meaning())
	}
	if o.Hint != "" {
		say(s.stderr, "%s %s\n", paint(s.stderr, yellow, "hint:"), o.Hint)
	}
	return err
}

func printText(w io.Writer, o *job.Outcome) error {
	shade := yellow
	if o.Status == spida.Optimal {
		shade = green
	}
	status := report.Row{Label: "status", Text: paint(w, shade, o.Status.String()) + ": " + o.Meaning()}
	rows, width := append([]report.Row{status}, rowsOf(o)...), 0
	for _, r := range rows {
		width = max(width, len(r.Label))
	}
	var text strings.Builder
	for _, r := range rows {
		fmt.Fprintf(&text, "%-*s  %s\n", width, r.Label, r.Text)
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func printJSON(w io.Writer, o *job.Outcome) error {
	object, err := o.JSON()
	if err == nil {
		_, err = fmt.Fprintln(w, object)
	}
	return err
}

// unsavedHint reminds a person, though not a script, that the result went nowhere.
func (s *session) unsavedHint(flags string) string {
	if s.flags.json || s.flags.quiet || s.flags.report != "" {
		return ""
	}
	return "nothing was written; name an output with " + flags
}

package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/report"
)

// An outcome is what a solving command has to tell.
type outcome struct {
	spida.Summary
	// facts are the model's own results, such as the rank. They follow the shared ones.
	facts []fact
	// hint says what to try next, such as a flag that would make the problem feasible.
	hint string
	// figures draws the model's own pictures. It is called only for --report, and on all ranks.
	figures func() ([]report.Figure, error)
}

// A fact is a line of the summary and a field of its JSON. The key is in snake_case. A float64
// that is not finite is unknown: it is null in JSON, and left out for people.
type fact struct {
	key   string
	value any
}

func (f fact) known() bool {
	v, isFloat := f.value.(float64)
	return f.value != nil && (!isFloat || (!math.IsNaN(v) && !math.IsInf(v, 0)))
}

// rows lists what is known, without the status.
func (o *outcome) rows() []report.Row {
	var rows []report.Row
	add := func(f fact, format string) {
		if f.known() {
			rows = append(rows, report.Row{Label: strings.ReplaceAll(f.key, "_", " "), Text: fmt.Sprintf(format, f.value)})
		}
	}
	add(fact{"objective", o.Objective}, "%.12g")
	add(fact{"bound", o.Bound}, "%.12g")
	add(fact{"gap", o.Gap}, "%.2g")
	for _, residual := range []fact{{"primal_residual", o.PrimalResidual}, {"dual_residual", o.DualResidual}} {
		if residual.value != 0.0 {
			add(residual, "%.2g")
		}
	}
	add(fact{"tolerance", o.Tol}, "%g")
	for _, f := range o.facts {
		if _, isFloat := f.value.(float64); isFloat {
			add(f, "%.6g")
		} else {
			add(f, "%v")
		}
	}
	add(fact{"iterations", o.Iterations}, "%d")
	add(fact{"seconds", o.Elapsed.Seconds()}, "%.3f")
	return rows
}

func (s *session) warn(warnings []string) {
	for _, warning := range warnings {
		say(s.stderr, "%s %s\n", paint(s.stderr, yellow, "warning:"), warning)
	}
}

// print gives the result on standard output, and warnings and hints on standard error.
func (s *session) print(o *outcome) error {
	s.warn(o.Warnings)
	var err error
	switch {
	case s.flags.json:
		err = o.printJSON(s.stdout)
	case !s.flags.quiet:
		err = o.printText(s.stdout)
	case o.Status != spida.Optimal:
		say(s.stderr, "%v: %s\n", o.Status, verdicts[o.Status].meaning)
	}
	if o.hint != "" {
		say(s.stderr, "%s %s\n", paint(s.stderr, yellow, "hint:"), o.hint)
	}
	return err
}

func (o *outcome) printText(w io.Writer) error {
	shade := yellow
	if o.Status == spida.Optimal {
		shade = green
	}
	status := report.Row{Label: "status", Text: paint(w, shade, o.Status.String()) + ": " + verdicts[o.Status].meaning}
	rows, width := append([]report.Row{status}, o.rows()...), 0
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

func (o *outcome) printJSON(w io.Writer) error {
	facts := append([]fact{
		{"status", o.Status}, {"objective", o.Objective}, {"bound", o.Bound}, {"gap", o.Gap},
		{"primal_residual", o.PrimalResidual}, {"dual_residual", o.DualResidual}, {"tolerance", o.Tol},
		{"iterations", o.Iterations}, {"seconds", o.Elapsed.Seconds()},
	}, o.facts...)
	facts = append(facts, fact{"warnings", append([]string{}, o.Warnings...)})
	fields := make([]string, len(facts))
	for i, f := range facts {
		if !f.known() {
			f.value = nil
		}
		value, err := json.Marshal(f.value)
		if err != nil {
			return err
		}
		fields[i] = strconv.Quote(f.key) + ": " + string(value)
	}
	_, err := fmt.Fprintf(w, "{%s}\n", strings.Join(fields, ", "))
	return err
}

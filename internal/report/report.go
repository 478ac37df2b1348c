// Package report writes a run as one HTML page that needs no other file, no script and no network.
// Every string that it is given stays text.
package report

import (
	_ "embed"
	"html/template"
	"io"
	"math"
	"slices"

	"github.com/spida-solver/spida"
)

// A Page is the content of a report. Parts that are empty are left out.
type Page struct {
	// Title names the job, and Command is the command line that ran it.
	Title, Command string
	// Introduction says how to read the page.
	Introduction string
	// Status is the verdict, and Meaning says it in plain words.
	Status  spida.Status
	Meaning string
	// Facts are the results, and Settings what was asked for.
	Facts, Settings []Row
	Warnings        []string
	Tables          []Table
	// Figures are the model's own. The plots of History follow them.
	Figures []Figure
	History []spida.Record
	// Footer names the program that wrote the page.
	Footer string
}

// A Row is a labelled value.
type Row struct{ Label, Text string }

// A Table is a grid of text whose first column names the rows.
type Table struct {
	Title, Note string
	Header      []string
	Rows        [][]string
}

//go:embed page.html
var pageSource string

// Write writes the page as HTML.
func (p *Page) Write(w io.Writer) error {
	layout, err := template.New("page").Parse(pageSource)
	if err != nil {
		return err
	}
	view := struct {
		*Page
		Certified bool
		Drawn     []drawn
	}{Page: p, Certified: p.Status == spida.Optimal}
	for _, figure := range slices.Concat(p.Figures, convergence(p.History)) {
		panels, err := figure.draw()
		if err != nil {
			return err
		}
		view.Drawn = append(view.Drawn, drawn{figure.caption, figure.wide, panels})
	}
	return layout.Execute(w, view)
}

// convergence plots the certificate's parts, and the objective closing in on the bound.
func convergence(history []spida.Record) []Figure {
	if len(history) == 0 {
		return nil
	}
	series := func(name string, value func(spida.Record) float64) Series {
		s := Series{Name: name}
		for _, r := range history {
			s.X, s.Y = append(s.X, float64(r.Iteration)), append(s.Y, value(r))
		}
		return s
	}
	parts := slices.DeleteFunc([]Series{
		series("gap", func(r spida.Record) float64 { return math.Abs(r.Gap) }),
		series("primal residual", func(r spida.Record) float64 { return r.PrimalResidual }),
		series("dual residual", func(r spida.Record) float64 { return r.DualResidual }),
	}, func(s Series) bool { return !slices.ContainsFunc(s.Y, func(v float64) bool { return v > 0 }) })
	if len(parts) == 0 {
		parts = append(parts, series("error", func(r spida.Record) float64 { return r.Error }))
	}
	tolerance := series("tolerance", func(r spida.Record) float64 { return r.Tol })
	tolerance.Reference = true
	return []Figure{
		Lines("The certificate at each measurement", Axes{X: "iteration", Y: "relative error", LogY: true}, append(parts, tolerance)...),
		Lines("The objective and its bound, on the late values' scale", Axes{X: "iteration", Y: "value", ZoomLate: true},
			series("objective", func(r spida.Record) float64 { return r.Objective }),
			series("bound", func(r spida.Record) float64 { return r.Bound })),
	}
}

package main

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"os"
	"regexp"
	"strings"

	"github.com/spida-solver/spida/internal/report"
)

var chartInPage = regexp.MustCompile(`data:image/svg\+xml;base64,([^"]+)`)

// extract writes the first charts of a report under the given names, on white, since a reader's page may be dark.
func extract(page []byte, names ...string) {
	charts := chartInPage.FindAllStringSubmatch(html.UnescapeString(string(page)), -1)
	for i, name := range names {
		svg := must(base64.StdEncoding.DecodeString(charts[i][1]))
		svg = bytes.Replace(svg, []byte("<g "), []byte(`<rect width="100%" height="100%" fill="white"/>`+"\n<g "), 1)
		check(os.WriteFile(pictures+name, svg, 0o666))
	}
}

func writeLines(name, x, y string, series ...report.Series) {
	var page bytes.Buffer
	check((&report.Page{Figures: []report.Figure{report.Lines("", report.Axes{X: x, Y: y}, series...)}}).Write(&page))
	extract(page.Bytes(), name)
}

// corner marks the point (x, y) by dashed lines to the axes, which meet at (left, foot).
func corner(name string, x, y, left, foot float64) report.Series {
	return report.Series{Name: name, X: []float64{left, x, x}, Y: []float64{y, y, foot}, Reference: true}
}

// A solution holds the fields of the commands' JSON outputs that are drawn.
type solution struct {
	Objective, Value float64
	Primal           map[string]float64
	Row              []float64
}

func solve(command, path string) (s solution) {
	run(command, path, "-o", output("solution.json"), "-q")
	check(json.Unmarshal(must(os.ReadFile(output("solution.json"))), &s))
	return s
}

func drawSpikes() { extract(must(os.ReadFile(output("bp.html"))), "spikes.svg") }

func drawPath() {
	run("regress", inputs+"houses.csv", "--response", "price", "--report", output("houses.html"), "-q")
	extract(must(os.ReadFile(output("houses.html"))), "validation.svg", "path.svg")
}

func drawRentals() {
	const columns = 6
	run("regress", inputs+"bikes.csv", "--response", "rentals", "--select", "1se",
		"--predict", inputs+"bikes.csv", "--predictions", output("fitted.npy"), "-q")
	table, fitted := numbers(inputs+"bikes.csv"), numbers(output("fitted.npy"))
	seen := report.Series{Name: "in the file"}
	for day := range 42 {
		seen.Y = append(seen.Y, table[columns*day+columns-1])
	}
	writeLines("rentals.svg", "day", "rentals", seen, report.Series{Name: "by the model", Y: fitted[:len(seen.Y)]})
}

func drawWorkshop() {
	s := solve("lp", inputs+"workshop.lp")
	writeLines("workshop.svg", "doors", "windows",
		report.Series{Name: "possible plans", X: []float64{0, 4, 4, 2, 0, 0}, Y: []float64{0, 0, 3, 6, 6, 0}},
		report.Series{Name: fmt.Sprintf("a profit of %.0f", s.Objective), X: []float64{0, 5}, Y: []float64{s.Objective / 5, s.Objective/5 - 3}},
		corner("the optimum", s.Primal["doors"], s.Primal["windows"], 0, 0))
}

func drawFrontier() {
	model := string(must(os.ReadFile(inputs + "portfolio.lp")))
	frontier := report.Series{Name: "each limit's optimum"}
	for k := range 20 {
		limit := 0.002 * float64(k+1)
		check(os.WriteFile(output("limited.lp"), []byte(strings.Replace(model, "<= 0.01", fmt.Sprint("<= ", limit), 1)), 0o666))
		frontier.X, frontier.Y = append(frontier.X, limit), append(frontier.Y, solve("conic", output("limited.lp")).Objective)
	}
	writeLines("frontier.svg", "limit on the variance", "return", frontier,
		corner("this run", 0.01, solve("conic", inputs+"portfolio.lp").Objective, 0, 0.03))
}

func drawKicks() {
	s, payoff, ends := solve("game", inputs+"kicks.csv"), numbers(inputs+"kicks.csv"), []float64{0, 1}
	writeLines("kicks.svg", "share of kicks to the left", "chance of a goal",
		report.Series{Name: "dives left", X: ends, Y: []float64{payoff[2], payoff[0]}},
		report.Series{Name: "dives right", X: ends, Y: []float64{payoff[3], payoff[1]}},
		corner("equilibrium", s.Row[0], s.Value, 0, 0.5))
}

func drawSpectrum() {
	run("solve", "examples/nnls/problem.yaml", "-o", output("amounts.npy"), "-q")
	a, b, x := numbers("examples/nnls/A.csv"), numbers("examples/nnls/b.csv"), numbers(output("amounts.npy"))
	var peaks []report.Series
	fit := report.Series{Name: "the fit Ax", Y: make([]float64, len(b))}
	for j, amount := range x {
		peak := report.Series{Faint: true}
		for i := range b {
			peak.Y = append(peak.Y, amount*a[i*len(x)+j])
			fit.Y[i] += peak.Y[i]
		}
		peaks = append(peaks, peak)
	}
	peaks[0].Name = "its peaks"
	writeLines("spectrum.svg", "channel", "intensity", append([]report.Series{{Name: "the spectrum b", Y: b}, fit}, peaks...)...)
}

// drawSteps solves the problem of docs/python.md.
func drawSteps() {
	check(os.WriteFile(output("steps.csv"), must(os.ReadFile(inputs+"steps.csv")), 0o666))
	check(os.WriteFile(output("steps.yaml"), []byte(`version: 1
data: {b: steps.csv}
variables: {x: shape(b)}
minimize: 0.5 * sum_squares(x - b) + 3 * tv(x)
`), 0o666))
	run("solve", output("steps.yaml"), "-o", output("levels.npy"), "-q")
	writeLines("steps.svg", "sample", "level",
		report.Series{Name: "b", Y: numbers(inputs + "steps.csv"), Faint: true}, report.Series{Name: "x", Y: numbers(output("levels.npy"))})
}

package expression

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// In a form, each § stands for another formula.
var (
	leaves = []string{"x", "x", "X", "X", "x[1]", "x[:, None]", "x[None, :]", "0.5", "0", "[1, 2]", "[0.5, -1]", "[[1, 0], [2, 1]]"}
	forms  = []string{
		"(§ + §)", "(§ - §)", "(§ * §)", "(§ @ §)", "(-§)", "(§ / 2)", "(§)^2", "(§)[0]", "(§)[[1, 1, 0]]", "(§)[:, None]", "[§, §]",
		"abs(§)", "pos(§)", "neg(§)", "exp(§ / 4)", "log(§ + 5)", "sqrt(§ + 5)", "maximum(§, §)", "minimum(§, §)", "max(§)", "min(§)",
		"l1(§)", "l2(§)", "linf(§)", "sum_squares(§)", "huber(§)", "hinge(§)", "logistic(§)", "log_sum_exp(§)", "l21(§)", "tv(§)",
		"sum(§)", "sum(§, axis=1)", "dot(§, §)", "cumsum(§, axis=0)", "trace(§)", "diag(§)", "transpose(§)", "gradient(§)", "real(fft(§))", "abs(fft(§))",
		"stack(§, §)", "hstack(§, §)", "vstack(§, §)", "block([[§, §], [§, 0]])",
	}
)

func randomFormula(r *rand.Rand, depth int) string {
	if depth == 0 || r.IntN(6) == 0 {
		return leaves[r.IntN(len(leaves))]
	}
	formula := forms[r.IntN(len(forms))]
	for strings.Contains(formula, "§") {
		formula = strings.Replace(formula, "§", randomFormula(r, depth-1), 1)
	}
	return formula
}

// A formula that is accepted must have, with its hidden variables at their best, the value that it has
// on data. A wrong rule of composition lets them reach a lower one.
func TestAcceptedFormulasKeepTheirValues(t *testing.T) {
	const draws = 400
	r, hidden := rand.New(rand.NewPCG(1, 2)), 0
	for i := range draws {
		formula := "sum(" + randomFormula(r, 3) + ")"
		statement := fmt.Sprintf("minimize: ['0 * (sum(x) + sum(X) + t)', %q]", formula)
		point := [][]float64{{0.7, -1.2}, {1, -0.4, 0.3, 2}, {0}}
		onData, dataErr := buildText("version: 1\ndata: {x: [0.7, -1.2], X: [[1, -0.4], [0.3, 2]]}\nvariables: {t: 1}\n"+statement, 1000)
		if i%2 == 1 {
			statement, point[2] = fmt.Sprintf("minimize: t + 0 * (sum(x) + sum(X))\nsubject_to: %q", formula+" <= t"), nil
		}
		m, err := buildText("version: 1\nvariables: {x: 2, X: [2, 2], t: 1}\n"+statement, 1000)
		if err != nil || dataErr != nil || math.Abs(onData.Constant) > 30 {
			continue
		}
		if len(m.Variables) > len(point) {
			hidden++
		}
		if got := leastAt(m, point); !(math.Abs(got-onData.Constant) <= 1e-5) {
			t.Errorf("%s is %.9g, but %.9g on data", statement, got, onData.Constant)
		}
	}
	if hidden < draws/20 {
		t.Errorf("only %d formulas had hidden variables", hidden)
	}
}

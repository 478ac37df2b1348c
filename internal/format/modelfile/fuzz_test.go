package modelfile

import (
	"regexp"
	"strings"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/format/cbf"
	"github.com/spida-solver/spida/internal/format/cplex"
	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/qps"
	"github.com/spida-solver/spida/internal/format/sdpa"
	"github.com/spida-solver/spida/internal/format/stated"
	"github.com/spida-solver/spida/model/conic"
)

func FuzzQPS(f *testing.F)  { fuzz(f, qps.Read, false) }
func FuzzLP(f *testing.F)   { fuzz(f, cplex.Read, false) }
func FuzzCBF(f *testing.F)  { fuzz(f, cbf.Read, true) }
func FuzzSDPA(f *testing.F) { fuzz(f, sdpa.Read, true) }

// largeSize finds a number that could declare a valid model of gigabytes.
var largeSize = regexp.MustCompile(`\d{3}|\d\.?[eEdD]`)

// fuzz holds that whatever is read can be translated, solved and written without a panic.
func fuzz(f *testing.F, read func(*input.File) (*stated.Model, error), statesSizes bool) {
	for _, c := range solved {
		f.Add(strings.ReplaceAll(c.text, "|", "\n"))
	}
	for _, c := range refused {
		f.Add(strings.ReplaceAll(c.text, "|", "\n"))
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := input.FromBytes([]byte(text))
		if err != nil || statesSizes && largeSize.MatchString(text) {
			return
		}
		m, err := read(file)
		if err != nil {
			return
		}
		translation, err := m.Conic()
		if err != nil || m.A.Rows+m.A.Cols > 100 {
			return
		}
		result, err := conic.Solve(t.Context(), translation.Problem, spida.Settings{MaxIter: 2})
		if err != nil {
			return
		}
		r, names := translation.Result(result), m.Named()
		if len(r.X) != len(names.ColumnNames) || len(r.Y) != len(names.RowNames) {
			t.Errorf("%d values and %d duals for %+v", len(r.X), len(r.Y), names)
		}
	})
}

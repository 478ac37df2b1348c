package job

import (
	"math"
	"strings"
	"testing"

	"github.com/spida-solver/spida"
)

func TestUnknownNumbersAreNull(t *testing.T) {
	o := Outcome{Status: spida.Infeasible, Objective: math.NaN(), Bound: math.Inf(1)}
	if text, err := o.JSON(); err != nil || !strings.HasPrefix(text, `{"status": "infeasible", "objective": null, "bound": null, "gap": 0,`) {
		t.Errorf("%s, %v", text, err)
	}
}

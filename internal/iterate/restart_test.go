package iterate

import "testing"

func TestEpochEnds(t *testing.T) {
	for name, c := range map[string]struct {
		before, residual float64
		length           int
		want             bool
	}{
		"fallen enough":     {0.3, 0.19, 10, true},
		"still falling":     {0.4, 0.3, 10, false},
		"rising, but low":   {0.3, 0.4, 10, true},
		"rising, and high":  {0.6, 0.7, 10, false},
		"long for this run": {0.9, 0.8, 40, true},
	} {
		var e Epoch
		e.Begin(1)
		if e.Ends(c.before, 0.5, 9, 99) || e.Ends(c.residual, 0.5, c.length, 100) != c.want {
			t.Errorf("%s: want %v", name, c.want)
		}
	}
}

func TestRefit(t *testing.T) {
	for _, c := range [][2]float64{
		{StepChange(3, 0, 1), 4}, {StepChange(0, 3, 1), 0.25}, {StepChange(1e9, 0, 1), MaxChange}, {StepChange(0, 1, 0), 1.0 / MaxChange},
		{Balance(1, 16, 1, 10), 4}, {Balance(1e9, 1, 1, 10), 0.1}, {Balance(0, 1, 1, 10), 1},
	} {
		if c[0] != c[1] {
			t.Errorf("got %g, want %g", c[0], c[1])
		}
	}
}

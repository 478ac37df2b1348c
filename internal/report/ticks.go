package report

import (
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// mostTicks is the most intervals on an axis.
const mostTicks = 7

// linearTicks marks multiples of 1, 2 or 5 times a power of ten. The plot package's own labels
// grow to hundreds of digits, or repeat, on the ranges that a diverged or a converged run has.
func linearTicks(lo, hi float64) []plot.Tick {
	step := roundStep((hi - lo) / mostTicks)
	size := max(math.Abs(lo), math.Abs(hi))
	digits := 1 + int(math.Floor(math.Log10(size))-math.Floor(math.Log10(step)+1e-9))
	if size < 1e7 {
		digits = max(digits, 7)
	}
	var ticks []plot.Tick
	for k := math.Ceil(lo / step); k*step <= hi; k++ {
		value := k*step + 0 // Adding zero turns −0 into 0.
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', digits, 64)})
	}
	return ticks
}

// wholeTicks is linearTicks for counts.
func wholeTicks(lo, hi float64) (ticks []plot.Tick) {
	for _, tick := range linearTicks(lo, hi) {
		if whole := math.Round(tick.Value); math.Abs(tick.Value-whole) < 1e-9 {
			ticks = append(ticks, tick)
		}
	}
	return ticks
}

// decadeTicks marks an axis whose values are logarithms to base ten.
func decadeTicks(lo, hi float64) []plot.Tick {
	ticks := wholeTicks(lo, hi)
	for i, tick := range ticks {
		if exponent := int(math.Round(tick.Value)); exponent < -2 || exponent > 4 {
			ticks[i].Label = fmt.Sprintf("1e%d", exponent)
		} else {
			ticks[i].Label = fmt.Sprint(math.Pow10(exponent))
		}
	}
	return ticks
}

func roundStep(least float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(least))))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= least {
			return factor * power
		}
	}
	return 10 * power
}

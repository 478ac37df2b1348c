package everyday

import (
	"math"

	"github.com/spida-solver/spida/internal/format/array"
)

// correlated returns samples of unit variance, whose neighbouring columns have the given correlation.
func (r source) correlated(rows, cols int, correlation float64) *array.Array {
	var last float64
	return matrix(rows, cols, func(_, j int) float64 {
		kept := correlation * oneIf(j > 0)
		last = kept*last + math.Sqrt(1-kept*kept)*r.NormFloat64()
		return last
	})
}

// raw returns features as a table has them, and a linear signal in them with a variance of about 1.
// Their deviations are from 0.1 to 1000, their means up to five times that, and a fifth are 0 or 1.
func (r source) raw(rows, cols int) (features, signal *array.Array) {
	standard, decades, means := r.correlated(rows, cols, 0.5), r.uniform(cols, -1, 3), r.uniform(cols, 0, 5)
	features = matrix(rows, cols, func(i, j int) float64 {
		if j%5 == 4 {
			return oneIf(row(standard, i)[j] > 0.5)
		}
		return math.Pow(10, decades.Data[j]) * (row(standard, i)[j] + means.Data[j])
	})
	return features, times(standard, r.normal(cols, 1, 1/math.Sqrt(float64(cols))))
}

func (r source) outliers(rows, cols int) files {
	x, signal := r.raw(rows, cols)
	return files{"X.npy": x, "y.npy": mapped(signal, func(v float64) float64 {
		return 50 + 10*v + r.NormFloat64()*(1+30*oneIf(r.Float64() < 0.05))
	})}
}

func (r source) classes(rows, cols int) files {
	x, signal := r.raw(rows, cols)
	return files{"X.npy": x, "y.npy": mapped(r.noisy(signal, 0.5), func(v float64) float64 { return math.Copysign(1, v) })}
}

func (r source) counts() files {
	x, signal := r.raw(500, 15)
	return files{"X.npy": x, "y.npy": mapped(signal, func(v float64) (count float64) {
		for left := math.Exp(1+v/2) - r.ExpFloat64(); left > 0; left -= r.ExpFloat64() {
			count++
		}
		return count
	})}
}

func (r source) wide(rows, cols int) files {
	x := r.correlated(rows, cols, 0.7)
	w := vector(cols, func(j int) float64 { return r.NormFloat64() * oneIf(j%30 == 0) })
	return files{"X.npy": x, "y.npy": r.noisy(times(x, w), 0.5)}
}

func (r source) spectra() files {
	const bands, kinds = 400, 80
	widths := r.uniform(kinds, 5, 20)
	a := matrix(bands, kinds, func(i, j int) float64 { return 0.1 + math.Exp(-math.Pow(float64(i-5*j)/widths.Data[j], 2)) })
	fractions := normalised(vector(kinds, func(j int) float64 { return r.Float64() * oneIf(j%8 == 3) }), 1)
	return files{"A.npy": a, "b.npy": r.noisy(times(a, fractions), 0.01)}
}

// curve returns f at n points from 0 to 1.
func curve(n int, f func(t float64) float64) *array.Array {
	return vector(n, func(i int) float64 { return f(float64(i) / float64(n-1)) })
}

func (r source) rising() files {
	return files{"y.npy": r.noisy(curve(2000, func(t float64) float64 { return 10 * math.Log1p(20*t) }), 3)}
}

func (r source) trend() files {
	level, slope := 7.0, 0.0
	return files{"y.npy": r.noisy(vector(2000, func(i int) float64 {
		if i == 0 || r.Float64() < 0.005 {
			slope = r.between(-0.005, 0.005)
		}
		level += slope
		return level
	}), 0.1)}
}

func (r source) bowl() files {
	return files{"y.npy": r.noisy(curve(300, func(t float64) float64 { return 8 * (t - 0.4) * (t - 0.4) }), 0.2)}
}

func (source) polynomial() files {
	const points, terms = 500, 11
	t := curve(points, func(t float64) float64 { return 2*t - 1 })
	return files{
		"powers.npy": matrix(points, terms, func(i, j int) float64 { return math.Pow(t.Data[i], float64(j)) }),
		"y.npy":      mapped(t, func(t float64) float64 { return math.Exp(t) / (1 + 25*t*t) }),
	}
}

// bands returns the gains of a symmetric filter's taps, at frequencies that it should pass and stop.
func (source) bands() files {
	gains := func(points int, from, to float64) *array.Array {
		frequency := curve(points, func(t float64) float64 { return math.Pi * (from + t*(to-from)) })
		return matrix(points, 25, func(i, j int) float64 { return math.Cos(float64(j) * frequency.Data[i]) })
	}
	return files{"passed.npy": gains(100, 0, 0.2), "stop.npy": gains(300, 0.27, 1)}
}

package everyday

import (
	"math"

	"github.com/spida-solver/spida/internal/format/array"
)

// factorModel returns daily means and risks. The first factor is the market, which moves all assets.
func (r source) factorModel(factors, assets int) files {
	return files{
		"mu.npy": vector(assets, func(int) float64 { return 4e-4 + 3e-4*r.NormFloat64() }),
		"loadings.npy": matrix(factors, assets, func(i, _ int) float64 {
			if i == 0 {
				return 0.01 * r.between(0.5, 1.5)
			}
			return 0.003 * r.NormFloat64()
		}),
		"specific.npy": r.uniform(assets, 0.005, 0.025),
	}
}

// surprises returns daily returns less their means, a day to a row, and the means.
func (r source) surprises(days, assets int) (_, means *array.Array) {
	const factors = 5
	model := r.factorModel(factors, assets)
	common := outer(1, r.normal(days, factors, 1), transposed(model["loadings.npy"]))
	return matrix(days, assets, func(i, j int) float64 {
		return row(common, i)[j] + model["specific.npy"].Data[j]*r.NormFloat64()
	}), model["mu.npy"]
}

func (r source) market(days, assets int) files {
	surprises, means := r.surprises(days, assets)
	return files{"mu.npy": means, "Sigma.npy": secondMoments(surprises), "held.npy": normalised(r.uniform(assets, 0, 1), 1)}
}

func (r source) scenarios() files {
	const days, assets = 1000, 50
	surprises, means := r.surprises(days, assets)
	return files{"mu.npy": means, "returns.npy": matrix(days, assets, func(i, j int) float64 { return row(surprises, i)[j] + means.Data[j] })}
}

// options returns calls on a stock, at their fair prices but for one.
func (r source) options() files {
	const outcomes, strikes = 200, 30
	payoff := matrix(outcomes, strikes, func(i, j int) float64 { return max(50+float64(i)/2-(45+3*float64(j)), 0) })
	chances := normalised(vector(outcomes, func(i int) float64 { return math.Exp(-math.Pow(float64(i-100)/50, 2)) }), 1)
	price := times(transposed(payoff), chances)
	price.Data[strikes/2] *= 1.05
	return files{"payoff.npy": payoff, "price.npy": price}
}

// tariff returns the price of a kilowatt-hour, and a load in kilowatts.
func (r source) tariff() files {
	const day = 96
	wave := func(mean, swing, phase float64) *array.Array {
		return vector(7*day, func(i int) float64 { return mean + swing*math.Sin(2*math.Pi*float64(i)/day-phase) })
	}
	return files{"price.npy": r.noisy(wave(0.2, 0.08, 2), 0.01), "load.npy": r.noisy(wave(150, 60, 1.5), 10)}
}

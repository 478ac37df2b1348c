package cholesky

import "math"

// findTwigTargets lists, for each pair of a twig's entries, the address that their product updates.
func (f *numbers) findTwigTargets() {
	pairs := 0
	for j := range f.pivots {
		count := int(f.twigStart[j+1] - f.twigStart[j])
		pairs += count * (count - 1) / 2
	}
	targets := make([]int32, 0, pairs)
	for at, column := range f.twigColumns {
		for _, earlier := range f.twigRows[f.twigStart[column]:at] {
			targets = append(targets, f.address(f.twigRows[at], earlier))
		}
	}
	f.twigTargets = targets
}

// factorTwigs eliminates the twigs, and applies each at once to the rest of the matrix.
func (f *numbers) factorTwigs(magnitude []float64) {
	values, targets, next := f.values, f.twigTargets, 0
	pivots := f.pivots[:len(magnitude)]
	sign, floor, inverses, noise := f.sign[:len(pivots)], f.floor[:len(pivots)], f.inverse[:len(pivots)], f.noise
	for _, s := range f.spans {
		for j := s.lo; j < s.stem; j++ {
			if !(sign[j]*pivots[j] > floor[j]) { // settle, which is too long to inline
				pivots[j] = f.repair(j, pivots[j], magnitude[j])
			}
			pivots[j] += sign[j] * noise * magnitude[j]
			inverse, lo, hi := 1/pivots[j], f.twigStart[j], f.twigStart[j+1]
			inverses[j] = inverse
			column := f.twigValues[lo:hi]
			for k, i := range f.twigRows[lo:hi] {
				value := column[k]
				for _, l := range column[:k] {
					values[targets[next]] -= l * value
					next++
				}
				l := value * inverse
				column[k] = l
				pivots[i] -= l * value
				magnitude[i] += math.Abs(inverse) * value * value
			}
		}
	}
}

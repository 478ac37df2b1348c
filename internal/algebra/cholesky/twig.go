package cholesky

import "github.com/spida-solver/spida/internal/machine/simd"

// twigTargets lists, for each pair of a twig's entries, the address that their product updates.
func (p *layout) twigTargets() []int32 {
	pairs := 0
	for j, end := range p.twigStart[1:] {
		count := int(end - p.twigStart[j])
		pairs += count * (count - 1) / 2
	}
	targets := make([]int32, 0, pairs)
	for at, column := range p.twigColumns {
		for _, earlier := range p.twigRows[p.twigStart[column]:at] {
			targets = append(targets, p.address(p.twigRows[at], earlier))
		}
	}
	return targets
}

// factorTwigs eliminates the twigs, and applies each at once to the rest of the matrix.
func (f *numbers) factorTwigs() {
	t := simd.Twigs{
		Values: f.values, Entries: f.twigValues, Inverse: f.inverse, Magnitude: f.top.work, Sign: f.sign, Floor: f.floor,
		Start: f.twigStart, Rows: f.twigRows, Targets: f.targets, Noise: f.noise,
	}
	for _, s := range f.spans {
		t.Column = s.lo
		for simd.EliminateTwigs(&t, s.stem); t.Column < s.stem; simd.EliminateTwigs(&t, s.stem) {
			j := t.Column
			f.pivots[j], f.floor[j] = f.repair(j, f.pivots[j], t.Magnitude[j]), 0
		}
	}
}

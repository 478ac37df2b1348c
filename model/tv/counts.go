package tv

import (
	"cmp"
	"math"
	"slices"
)

// meanCount returns the mean of the known pixels, and never zero.
func (m *model) meanCount() float64 {
	image := m.problem.Image
	var sum, count float64
	for at, v := range image.Pixels {
		if m.problem.Missing == nil || m.known(at%(image.Rows*image.Cols)) {
			sum, count = sum+v, count+1
		}
	}
	return max(sum/count, 1e-9*m.scale)
}

// estimateGain returns the ratio of the noise's variance to the mean. Whole numbers for which that is
// about one are taken as plain counts.
func (m *model) estimateGain() float64 {
	var scaled []patch
	var squares, means float64
	for _, p := range m.windows(1) {
		if p.mean > 0 && (p.response > 0 || p.activity > 0) {
			scaled = append(scaled, patch{response: p.response / math.Sqrt(p.mean), activity: p.activity / p.mean})
			squares, means = squares+p.response*p.response, means+p.mean
		}
	}
	gain := math.Pow(calmNoise(scaled), 2)
	if few := 4.0; squares > 0 && m.meanCount() < few*squares/means { // Medians of so few counts say little.
		gain = squares / means
	}
	for at := range spread(len(m.problem.Image.Pixels)) {
		if v := m.problem.Image.Pixels[at]; v != math.Trunc(v) && !math.IsNaN(v) {
			return gain
		}
	}
	if gain > 0.6 && gain < 1.6 {
		return 1
	}
	return gain
}

// looksCounted reports whether the noise's variance grows in step with the mean, over a wide range.
func (m *model) looksCounted() bool {
	patches := m.windows(1)
	if len(patches) < 10*enoughWindows || slices.ContainsFunc(m.ranges, func(r interval) bool { return r.lo < 0 }) {
		return false
	}
	slices.SortFunc(patches, func(a, b patch) int { return cmp.Compare(a.mean, b.mean) })
	var variances, means [3]float64
	for k := range variances {
		part := patches[(1+7*k)*len(patches)/20:][:len(patches)/5]
		variances[k], means[k] = math.Pow(calmNoise(part), 2), part[len(part)/2].mean
	}
	// Texture in the bright parts would show more at twice the spacing, and noise does not.
	if !(variances[0] > 0 && variances[2] > 2.5*variances[0] && m.localNoise(2) < 1.25*m.localNoise(1)) {
		return false
	}
	onLine := variances[0] + (variances[2]-variances[0])*(means[1]-means[0])/(means[2]-means[0])
	return math.Abs(math.Log(variances[1]/onLine)) < 0.4
}

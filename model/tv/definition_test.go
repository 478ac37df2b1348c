package tv

import (
	"maps"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/linop"
)

// A definition is a problem written out from its documentation, as sparse rows on x and then TGV's slopes.
type definition struct {
	unknowns, pixels int
	groups           [][]map[int]float64 // the prior adds up their lengths
	means            []map[int]float64
	data             []float64
}

func define(c testCase) (d definition) {
	depth, kernelDepth, psf := c.Stack.Slices, max(c.Stack.PSFSlices, 1), PSF{1, 1, []float64{1}}
	if c.task == deblurring {
		psf = must(c.PSF.normalised())
	}
	seen, kernel := [3]int{depth, c.Image.Rows / depth, c.Image.Cols}, [3]int{kernelDepth, psf.Rows / kernelDepth, psf.Cols}
	size, margin := seen, [3]int{}
	for a := 0; a < 3 && c.Boundary == Unknown; a++ {
		size[a], margin[a] = seen[a]+kernel[a]-1, (kernel[a]-1)/2
	}
	split := func(at int, n [3]int) [3]int { return [3]int{at / (n[1] * n[2]) % n[0], at / n[2] % n[1], at % n[2]} }
	join := func(i [3]int) int {
		return ((i[0]+size[0])%size[0]*size[1]+(i[1]+size[1])%size[1])*size[2] + (i[2]+size[2])%size[2]
	}
	n, channels, axes := size[0]*size[1]*size[2], c.Image.Channels, []int{2, 1, 0}[:min(depth+1, 3)]
	d.pixels, d.unknowns = channels*n, channels*n*(1+int(c.Prior)*len(axes))
	for at := range n {
		var terms [2][]map[int]float64
		for plane := range d.unknowns / n {
			for k, a := range axes {
				next, weight, term := split(at, size), c.Stack.Spacing[2]/c.Stack.Spacing[a], min(plane/channels, 1)
				if next[a]++; next[a] == size[a] && c.Boundary == Unknown {
					continue
				}
				weight *= float64(1 + term)
				row := map[int]float64{plane*n + at: -weight, plane*n + join(next): weight}
				if c.Prior == TGV && term == 0 {
					row[(channels+plane*len(axes)+k)*n+at] = -1
				}
				terms[term] = append(terms[term], row)
			}
		}
		for _, rows := range terms {
			if c.Anisotropic {
				d.groups = slices.AppendSeq(d.groups, slices.Chunk(rows, 1))
			} else {
				d.groups = append(d.groups, rows)
			}
		}
	}
	for at, b := range c.Image.Pixels {
		if pixel := at % len(c.Image.plane(0)); c.Missing == nil || !c.Missing[pixel] {
			row := map[int]float64{}
			for k, w := range psf.Weights {
				i, offset := split(pixel, seen), split(k, kernel)
				for a := range i {
					i[a] += margin[a] - offset[a] + kernel[a]/2
				}
				row[at/len(c.Image.plane(0))*n+join(i)] += w
			}
			d.means, d.data = append(d.means, row), append(d.data, b)
		}
	}
	return d
}

// minimum runs Chambolle and Pock's method on the definition, and returns an objective that it attains.
func (d definition) minimum(c testCase, steps int) float64 {
	start, index, values := []int{0}, []int32{}, []float64{}
	for _, row := range append(slices.Concat(d.groups...), d.means...) {
		for _, j := range slices.Sorted(maps.Keys(row)) {
			index, values = append(index, int32(j)), append(values, row[j])
		}
		start = append(start, len(index))
	}
	a := linop.Sparse(len(start)-1, d.unknowns, start, index, values)
	x, ahead, slope := make([]float64, d.unknowns), make([]float64, d.unknowns), make([]float64, d.unknowns)
	y, image, lambda := make([]float64, len(start)-1), make([]float64, len(start)-1), c.Lambda
	box, tau := (&model{problem: c.Problem}).box(), 0.01*slices.Max(d.data)
	sigma := 1 / (tau * 42)
	for range steps {
		a.Apply(image, ahead)
		simd.Axpy(y, sigma, image)
		rest := y
		for _, g := range d.groups {
			simd.Scale(rest[:len(g)], 1/max(1, math.Sqrt(simd.SumSquares(rest[:len(g)]))), rest[:len(g)])
			rest = rest[len(g):]
		}
		for i, b := range d.data {
			switch v := rest[i] + sigma*c.Background; c.NoiseModel {
			case PoissonNoise:
				rest[i] = (v + lambda - math.Sqrt((v-lambda)*(v-lambda)+4*lambda*sigma*b)) / 2
			case ImpulseNoise:
				rest[i] = min(max(v-sigma*b, -lambda), lambda)
			default:
				rest[i] = (v - sigma*b) * lambda / (lambda + sigma)
			}
		}
		a.ApplyAdjoint(slope, y)
		for j, old := range x {
			if x[j] -= tau * slope[j]; j < d.pixels {
				x[j] = box.clip(x[j])
			}
			ahead[j] = 2*x[j] - old
		}
	}
	return d.objective(c, x)
}

func (d definition) objective(c testCase, x []float64) (total float64) {
	apply := func(row map[int]float64) (sum float64) {
		for j, w := range row {
			sum += w * x[j]
		}
		return sum
	}
	for _, g := range d.groups {
		var square float64
		for _, row := range g {
			square += math.Pow(apply(row), 2)
		}
		total += math.Sqrt(square)
	}
	for i, b := range d.data {
		switch mean := apply(d.means[i]) + c.Background; {
		case c.NoiseModel == GaussianNoise:
			total += c.Lambda * (mean - b) * (mean - b) / 2
		case c.NoiseModel == ImpulseNoise || b == 0:
			total += c.Lambda * math.Abs(mean-b)
		default:
			total += c.Lambda * (mean - b + b*math.Log(b/mean))
		}
	}
	return total
}

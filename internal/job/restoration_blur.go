package job

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/model/tv"
)

// blurShapes are the blurs that are known by name.
var blurShapes = map[string]struct {
	example string
	build   func(numbers []float64) (tv.PSF, error)
}{
	"disk":     {"disk:4", func(n []float64) (tv.PSF, error) { return tv.DiskPSF(n[0]) }},
	"gaussian": {"gaussian:1.5", func(n []float64) (tv.PSF, error) { return tv.GaussianPSF(n[0]) }},
	"motion":   {"motion:15,30", func(n []float64) (tv.PSF, error) { return tv.MotionPSF(n[0], n[1]) }},
	"box": {"box:9", func(n []float64) (tv.PSF, error) {
		if n[0] != math.Trunc(n[0]) || math.Abs(n[0]) > math.MaxInt32 {
			return tv.PSF{}, errors.New("the size of a box is a whole number of pixels")
		}
		return tv.BoxPSF(int(n[0]))
	}},
}

// parseBlur splits a text such as "disk:4". numbers is nil unless they all are numbers.
func parseBlur(text string) (name string, numbers []float64) {
	name, parameters, _ := strings.Cut(strings.ToLower(text), ":")
	for field := range strings.SplitSeq(parameters, ",") {
		v, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil {
			return name, nil
		}
		numbers = append(numbers, v)
	}
	return name, numbers
}

// NamedBlur returns the blur that a text such as "disk:4" names, within one slice. named is false for an unknown shape.
func NamedBlur(text string) (psf tv.PSF, named bool, err error) {
	name, numbers := parseBlur(text)
	shape, named := blurShapes[name]
	switch {
	case !named:
		return psf, false, nil
	case name == "gaussian" && len(numbers) == 3:
		var profiles [3][]float64
		for axis, sigma := range numbers {
			if profiles[axis], err = gaussianProfile(sigma); err != nil {
				return psf, true, err
			}
		}
		return tv.PSF{Rows: len(profiles[1]), Cols: len(profiles[2]), Weights: outer(profiles[1], profiles[2])}, true, nil
	case len(numbers) != 1+strings.Count(shape.example, ","):
		return psf, true, errors.New("write it as in " + shape.example)
	}
	psf, err = shape.build(numbers)
	return psf, true, err
}

// SetBlur gives a problem that has its image the blur that a text names. In a stack a Gaussian and a
// box reach through the slices as far as along the rows.
func SetBlur(p *tv.Problem, text string) (notes []string, err error) {
	var named bool
	if p.PSF, named, err = NamedBlur(text); err != nil || !named {
		return nil, cmp.Or(err, fmt.Errorf("there is no blur named %q", text))
	}
	name, numbers := parseBlur(text)
	depth, pitch := p.Stack.Slices, 1.0
	if p.Stack.Spacing[0] > 0 {
		pitch = p.Stack.Spacing[0] / p.Stack.Spacing[2]
	}
	var through []float64
	switch {
	case depth <= 1 && len(numbers) == 3:
		return nil, fmt.Errorf("the blur %s has three axes, and the image is no stack", text)
	case depth <= 1:
		return nil, nil
	case len(numbers) == 3:
		through, err = gaussianProfile(numbers[0])
	case name == "gaussian":
		through, err = gaussianProfile(numbers[0] / pitch)
		notes = []string{fmt.Sprintf("the blur has a sigma of %.3g slices too; gaussian:Z,Y,X sets each axis", numbers[0]/pitch)}
	case name == "box":
		through = slices.Repeat([]float64{1}, int(min(max(math.Round(numbers[0]/pitch), 1), float64(depth))))
		notes = []string{fmt.Sprintf("the box is %d slices deep", len(through))}
	default:
		return []string{"the blur " + text + " acts within each slice"}, nil
	}
	if cut := (len(through) - depth + 1) / 2; cut > 0 {
		through = through[cut : len(through)-cut]
		notes = append(notes, fmt.Sprintf("the blur is cut to %d slices, to fit the stack", len(through)))
	}
	if err = cmp.Or(err, limits.Check("the blur "+text, 8, len(through), len(p.PSF.Weights))); err != nil {
		return nil, err
	}
	p.PSF.Rows, p.PSF.Weights, p.Stack.PSFSlices = len(through)*p.PSF.Rows, outer(through, p.PSF.Weights), len(through)
	return notes, nil
}

// gaussianProfile returns the middle row of a Gaussian blur. A sigma of zero is no blur.
func gaussianProfile(sigma float64) ([]float64, error) {
	if sigma == 0 {
		return []float64{1}, nil
	}
	psf, err := tv.GaussianPSF(sigma)
	return psf.Weights[psf.Rows/2*psf.Cols:][:psf.Cols], err
}

func outer(a, b []float64) (product []float64) {
	for _, v := range a {
		for _, w := range b {
			product = append(product, v*w)
		}
	}
	return product
}

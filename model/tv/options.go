package tv

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// A NoiseModel says how the data b err from their mean m = Kx, and so which misfit λ multiplies.
type NoiseModel int

const (
	// GaussianNoise has the misfit (m − b)²/2.
	GaussianNoise NoiseModel = iota
	// PoissonNoise is that of counts. Its misfit is m − b + b·log(b/m), with m = Kx + Problem.Background.
	// The data must not be negative, and x ≥ 0 takes the place of the box.
	PoissonNoise
	// ImpulseNoise replaces some pixels, as dead and hot ones do. Its misfit is |m − b|.
	ImpulseNoise
)

// A Prior says which images are likely.
type Prior int

const (
	// TV, the total variation Σ‖Dx‖, favours flat patches.
	TV Prior = iota
	// TGV, the total generalised variation of second order (Bredies, Kunisch and Pock, 2010), favours
	// even slopes. It is the least Σ‖Dx − v‖ + 2·Σ‖Dv‖ over all fields of slopes v.
	TGV
)

// bendWeight is the weight of TGV's second term.
const bendWeight = 2

// A Stack makes a volume of a problem. Its slices lie one below another in the Image, whose Rows
// counts those of all slices, and likewise in the PSF and in Missing. The zero Stack is a single image.
type Stack struct {
	// Slices and PSFSlices are those of the image and of its kernel. Zero means one.
	Slices, PSFSlices int
	// Spacing is the distance between slices, between rows and between columns, in any one unit. A
	// difference along an axis is divided by its spacing over that of the columns. Zeros mean cubic voxels.
	Spacing [3]float64
}

// weights returns those of the differences along each axis.
func (s Stack) weights() [3]float64 {
	if s.Spacing == [3]float64{} {
		return [3]float64{1, 1, 1}
	}
	return [3]float64{alongCols: 1, alongRows: s.Spacing[2] / s.Spacing[1], alongSlices: s.Spacing[2] / s.Spacing[0]}
}

func (s Stack) check(image Image, psf PSF) error {
	const mostUneven = 1e4
	weights := s.weights()
	switch {
	case s.Slices < 0 || image.Rows%max(s.Slices, 1) != 0:
		return fmt.Errorf("the image's %d rows do not make %d slices", image.Rows, s.Slices)
	case s.PSFSlices < 0 || psf.Rows%max(s.PSFSlices, 1) != 0:
		return fmt.Errorf("the blur kernel's %d rows do not make %d slices", psf.Rows, s.PSFSlices)
	case s.Spacing[2] < 0 || !(slices.Min(weights[:]) >= 1/mostUneven && slices.Max(weights[:]) <= mostUneven):
		return fmt.Errorf("the spacing is %v; its numbers must be positive, and within a factor of %g of the last", s.Spacing, mostUneven)
	}
	return nil
}

func (p Problem) checkOptions() error {
	usable := func(v float64) bool { return v >= 0 && v <= largestValue }
	switch {
	case p.NoiseModel < GaussianNoise || p.NoiseModel > ImpulseNoise:
		return fmt.Errorf("unknown noise model %d", p.NoiseModel)
	case p.Prior != TV && p.Prior != TGV:
		return fmt.Errorf("unknown prior %d", p.Prior)
	case p.NoiseModel != PoissonNoise && (p.Background != 0 || p.Gain != 0):
		return errors.New("a background and a gain belong to the Poisson noise model")
	case !usable(p.Background) || !usable(p.Gain):
		return fmt.Errorf("the background is %g and the gain %g; both must be finite, and not negative", p.Background, p.Gain)
	}
	return p.Stack.check(p.Image, p.PSF)
}

// isPlain reports whether the problem is TV with Gaussian noise on square pixels, which has a scheme of its own.
func (p Problem) isPlain() bool {
	return p.NoiseModel == GaussianNoise && p.Prior == TV && p.Stack.Slices <= 1 && p.Stack.weights()[alongRows] == 1
}

// toLinear undoes the sRGB curve of IEC 61966-2-1. Its straight part goes on below zero.
func toLinear(v float64) float64 {
	if v <= 0.04045 {
		return v / 12.92
	}
	return math.Pow((v+0.055)/1.055, 2.4)
}

func fromLinear(v float64) float64 {
	if v <= 0.04045/12.92 {
		return v * 12.92
	}
	return 1.055*math.Pow(v, 1/2.4) - 0.055
}

package tv

import (
	"errors"
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// maxPSFSide bounds the kernels that the constructors make, before they allocate.
const maxPSFSide = 4097

// A PSF is a point spread function: the picture that a blur makes of one bright pixel, stored by
// rows. Its centre is row Rows/2 and column Cols/2, rounded down. It is applied as a true
// convolution, after division by its sum. Any matrix may be given as a literal.
type PSF struct {
	Rows, Cols int
	Weights    []float64
}

// BoxPSF returns the mean over a square of size×size pixels.
func BoxPSF(size int) (PSF, error) {
	if size < 1 || size > maxPSFSide {
		return PSF{}, fmt.Errorf("the size of a box is %d; it must be from 1 to %d", size, maxPSFSide)
	}
	return drawPSF(size, size, func(_, _ float64) float64 { return 1 })
}

// GaussianPSF returns a Gaussian blur, cut off beyond four standard deviations of sigma pixels.
func GaussianPSF(sigma float64) (PSF, error) {
	if err := checkExtent("the sigma of a Gaussian", sigma, maxPSFSide/8); err != nil {
		return PSF{}, err
	}
	side := 2*int(4*sigma+0.5) + 1
	return drawPSF(side, side, func(x, y float64) float64 { return math.Exp(-math.Pow(math.Hypot(x, y)/sigma, 2) / 2) })
}

// DiskPSF returns the blur of a lens out of focus. Each weight is the area of its pixel within the radius.
func DiskPSF(radius float64) (PSF, error) {
	if err := checkExtent("the radius of a disk", radius, maxPSFSide/2); err != nil {
		return PSF{}, err
	}
	radius = max(radius, 0.5) // A smaller disk lies within one pixel too.
	side := 2*int(math.Ceil(radius-0.5)) + 1
	return drawPSF(side, side, func(x, y float64) float64 {
		if math.Hypot(max(math.Abs(x)-0.5, 0), max(math.Abs(y)-0.5, 0)) >= radius {
			return 0
		}
		return max(0, diskArea(x+0.5, y+0.5, radius)-diskArea(x-0.5, y+0.5, radius)-diskArea(x+0.5, y-0.5, radius)+diskArea(x-0.5, y-0.5, radius))
	})
}

// diskArea returns the signed area that a disk about the origin shares with the rectangle from
// the origin to (x, y).
func diskArea(x, y, radius float64) float64 {
	width, height := min(math.Abs(x), radius), min(math.Abs(y), radius)
	flat := min(width, math.Sqrt(radius*radius-height*height)) // where the circle drops below height
	underArc := func(t float64) float64 {
		return (t*math.Sqrt(radius*radius-t*t) + radius*radius*math.Asin(t/radius)) / 2
	}
	return math.Copysign(flat*height+underArc(width)-underArc(flat), x*y)
}

// MotionPSF returns the blur of a steady movement over length pixels, at an angle in degrees
// counterclockwise from the horizontal. The weights fall off over one pixel from the line.
func MotionPSF(length, degrees float64) (PSF, error) {
	if err := checkExtent("the length of a motion", length, maxPSFSide-2); err != nil {
		return PSF{}, err
	}
	if math.IsNaN(degrees) || math.IsInf(degrees, 0) {
		return PSF{}, fmt.Errorf("the angle of a motion is %g", degrees)
	}
	sin, cos := math.Sincos(math.Mod(degrees, 180) * math.Pi / 180)
	half := max(length-1, 0) / 2
	side := func(share float64) int { return 2*int(math.Ceil(half*math.Abs(share)-1e-9)) + 1 }
	return drawPSF(side(sin), side(cos), func(x, y float64) float64 {
		along := min(max(x*cos+y*sin, -half), half)
		return max(0, 1-math.Hypot(x-along*cos, y-along*sin))
	})
}

func checkExtent(name string, value, limit float64) error {
	if !(value > 0 && value <= limit) {
		return fmt.Errorf("%s is %g; it must be above 0 and at most %g", name, value, limit)
	}
	return nil
}

// drawPSF samples weight, with x to the right of the centre and y above it.
func drawPSF(rows, cols int, weight func(x, y float64) float64) (PSF, error) {
	p := PSF{rows, cols, make([]float64, rows*cols)}
	for at := range p.Weights {
		p.Weights[at] = weight(float64(at%cols-cols/2), float64(rows/2-at/cols))
	}
	return p.normalised()
}

// normalised returns a copy that sums to one.
func (p PSF) normalised() (PSF, error) {
	if p.Rows < 1 || p.Cols < 1 || float64(p.Rows)*float64(p.Cols) != float64(len(p.Weights)) {
		return PSF{}, fmt.Errorf("the blur kernel has %d rows and %d columns, and %d weights", p.Rows, p.Cols, len(p.Weights))
	}
	var sum, size float64
	for _, w := range p.Weights {
		sum, size = sum+w, size+math.Abs(w)
	}
	switch {
	case math.IsNaN(size) || math.IsInf(size, 0):
		return PSF{}, errors.New("the blur kernel has a weight that is not finite")
	case math.Abs(sum) <= 1e-7*size:
		return PSF{}, errors.New("the blur kernel sums to zero, so it cannot be normalised")
	}
	if err := limits.Check("the blur kernel", 8, len(p.Weights)); err != nil {
		return PSF{}, err
	}
	weights := make([]float64, len(p.Weights))
	for i, w := range p.Weights {
		weights[i] = w / sum
	}
	return PSF{p.Rows, p.Cols, weights}, nil
}

// slice returns slice k of a kernel that has count of them.
func (p PSF) slice(k, count int) PSF {
	size := len(p.Weights) / count
	return PSF{p.Rows / count, p.Cols, p.Weights[k*size:][:size]}
}

// centroid returns the offset of a normalised kernel's centre of mass from its centre, along each axis.
func (p PSF) centroid(slices int) (offset [3]float64) {
	rows := p.Rows / slices
	for at, w := range p.Weights {
		offset[alongCols] += w * float64(at%p.Cols-p.Cols/2)
		offset[alongRows] += w * float64(at/p.Cols%rows-rows/2)
		offset[alongSlices] += w * float64(at/p.Cols/rows-slices/2)
	}
	return offset
}

// wrapRow adds to dst row i of the kernel as it lies on a periodic grid, with its centre at the origin.
func wrapRow[T simd.Float](dst []T, p PSF, i, gridRows int) {
	for r := (i + p.Rows/2) % gridRows; r < p.Rows; r += gridRows {
		for j, w := range p.Weights[r*p.Cols:][:p.Cols] {
			dst[((j-p.Cols/2)%len(dst)+len(dst))%len(dst)] += T(w)
		}
	}
}

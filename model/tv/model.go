package tv

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// A task names a kind of restoration, in messages and in checkpoints.
type task string

const (
	deblurring task = "deblurring"
	denoising  task = "denoising"
	inpainting task = "inpainting"
)

// largestValue leaves room to square and add up pixels, and their reciprocals.
const largestValue = 1e100

// A model is a problem that has been checked, with all that follows from it.
type model struct {
	task    task
	problem Problem
	psf     PSF // normalised
	grid
	// The grid is the scene's, and its rows run through all slices.
	slices, psfSlices int
	front, top, left  int        // the place of the observed image in the scene
	centroid          [3]float64 // of the blur
	gain, level       float64    // of counts, and their mean
	impulses          float64    // their share of the pixels
	notes             []string
	warm              bool // whether the start is the user's
	lambda, noise     float64

	ranges []interval // of each channel's known pixels
	// limits hold some optimum, channel by channel, and constrained is whether they must be enforced.
	limits      []interval
	constrained bool
	// The iteration works on (x − centre)/scale, with the centre of each channel's range.
	scale float64
	// calm is the model of the image without its impulses, if it has such noise. It then sets the centre and the scale.
	calm *model
	// excess is the part of the objective that data far from the box or from their neighbours add, over λ.
	excess float64
}

type interval struct{ lo, hi float64 }

func (r interval) centre() float64 { return r.lo + (r.hi-r.lo)/2 }

func (r interval) clip(v float64) float64 { return min(max(v, r.lo), r.hi) }

var (
	unitBox   = interval{0, 1}
	unbounded = interval{math.Inf(-1), math.Inf(1)}
)

func newModel(task task, p Problem) (*model, error) {
	if err := p.check(task); err != nil {
		return nil, err
	}
	m := &model{task: task, problem: p, lambda: p.Lambda, noise: math.NaN(), gain: math.NaN()}
	if err := m.findScene(); err != nil {
		return nil, err
	}
	if err := m.checkRoom("", false); err != nil {
		return nil, err
	}
	if p.LinearLight {
		m.problem.Image = p.Image.mapped(toLinear)
	}
	if err := m.findRanges(); err != nil {
		return nil, err
	}
	m.findLimits()
	if p.NoiseModel == ImpulseNoise {
		m.calm = m.withoutImpulses()
		m.scale = m.calm.scale
	}
	if p.NoiseModel == PoissonNoise {
		m.level = m.meanCount()
	}
	if m.lambda == 0 {
		m.chooseLambda()
	}
	m.findExcess()
	return m, nil
}

// findScene sets the blur and the grid.
func (m *model) findScene() (err error) {
	p := m.problem
	m.slices, m.psfSlices = max(p.Stack.Slices, 1), max(p.Stack.PSFSlices, 1)
	rows, cols := p.Image.Rows/m.slices, p.Image.Cols
	if m.task == deblurring {
		if m.psf, err = p.PSF.normalised(); err != nil {
			return err
		}
		psfRows := m.psf.Rows / m.psfSlices
		switch {
		case psfRows > rows || m.psf.Cols > cols:
			return fmt.Errorf("the blur kernel (%d rows, %d columns) is larger than the image (%d rows, %d columns)", psfRows, m.psf.Cols, rows, cols)
		case m.psfSlices > m.slices:
			return fmt.Errorf("the blur kernel has %d slices, and the image only %d", m.psfSlices, m.slices)
		case p.NoiseModel == PoissonNoise && slices.Min(m.psf.Weights) < 0:
			return errors.New("the blur kernel has a negative weight, which the blur of counts cannot have")
		}
		if m.centroid = m.psf.centroid(m.psfSlices); p.Boundary == Unknown {
			m.front, m.top, m.left = (m.psfSlices-1)/2, (psfRows-1)/2, (m.psf.Cols-1)/2
			m.slices, rows, cols = m.slices+m.psfSlices-1, rows+psfRows-1, cols+m.psf.Cols-1
		}
	}
	m.grid = newGrid(m.slices*rows, cols, p.Image.Channels, p.Boundary == Periodic, m.task == deblurring)
	m.separate = p.Anisotropic
	return nil
}

func (p Problem) check(task task) error {
	if err := p.Image.check(); err != nil {
		return err
	}
	switch pixels := p.Image.Rows * p.Image.Cols; {
	case p.Lambda != 0 && !(p.Lambda >= 1/largestValue && p.Lambda <= largestValue):
		return fmt.Errorf("lambda is %g; it must be positive (from %g to %g), or zero to have it chosen", p.Lambda, 1/largestValue, largestValue)
	case p.Boundary != Unknown && p.Boundary != Periodic:
		return fmt.Errorf("unknown boundary %d", p.Boundary)
	case task != deblurring && (p.PSF.Weights != nil || p.Boundary != Unknown):
		return fmt.Errorf("%s takes no blur kernel and no boundary", task)
	case task == deblurring && len(p.PSF.Weights) == 0:
		return errors.New("deblurring needs a blur kernel")
	case task != inpainting && p.Missing != nil:
		return fmt.Errorf("%s takes no mask", task)
	case task == inpainting && len(p.Missing) != pixels:
		return fmt.Errorf("the mask has %d pixels, and the image has %d (%d rows, %d columns)", len(p.Missing), pixels, p.Image.Rows, p.Image.Cols)
	case task == inpainting && !slices.Contains(p.Missing, false):
		return errors.New("the mask marks every pixel as missing, so there is nothing to fill in from")
	}
	return p.checkOptions()
}

// known reports whether a pixel of the observed image, counted by rows, has data.
func (m *model) known(pixel int) bool { return m.problem.Missing == nil || !m.problem.Missing[pixel] }

func (m *model) findRanges() error {
	image := m.problem.Image
	for c := range image.Channels {
		r := interval{math.Inf(1), math.Inf(-1)}
		for pixel, v := range image.plane(c) {
			if v >= r.lo && v <= r.hi || !m.known(pixel) {
				continue
			}
			if !(math.Abs(v) <= largestValue) {
				return fmt.Errorf("the pixel in row %d, column %d is %g; values must be finite and at most %g in size",
					pixel/image.Cols+1, pixel%image.Cols+1, v, largestValue)
			}
			if v < 0 && m.problem.NoiseModel == PoissonNoise {
				return fmt.Errorf("the pixel in row %d, column %d is %g; a count cannot be negative", pixel/image.Cols+1, pixel%image.Cols+1, v)
			}
			r = interval{min(r.lo, v), max(r.hi, v)}
		}
		m.ranges = append(m.ranges, r)
	}
	return nil
}

// hasMargin reports whether the data term sees the scene through a blur and a window.
func (m *model) hasMargin() bool { return m.task == deblurring && !m.periodic }

// fitsExactly reports whether the misfit is Gaussian and of every pixel, so that the x-step can take it in.
func (m *model) fitsExactly() bool {
	return m.task == denoising && m.problem.NoiseModel == GaussianNoise
}

// fitsPixels reports whether the misfit shares the dual of the box.
func (m *model) fitsPixels() bool { return m.task != deblurring && !m.fitsExactly() }

// polishes is false for TV denoising, whose bound is ahead of its objective.
func (m *model) polishes() bool { return !m.fitsExactly() || m.problem.Prior == TGV }

// misfit returns the data term, for pixels that have been divided by scale, as is the objective.
func (m *model) misfit(scale float64) misfit {
	f := misfit{m.problem.NoiseModel, m.lambda, m.problem.Background / scale}
	if f.noise == GaussianNoise {
		f.weight *= scale
	}
	return f
}

// observedRow returns the row of the observed image that is nearest to row i of the scene, and whether it is the same.
func (m *model) observedRow(i int) (row int, same bool) {
	height, depth := m.rows/m.slices, max(m.problem.Stack.Slices, 1)
	rows := m.problem.Image.Rows / depth
	slice, row := i/height-m.front, i%height-m.top
	return min(max(slice, 0), depth-1)*rows + min(max(row, 0), rows-1), slice >= 0 && slice < depth && row >= 0 && row < rows
}

// observedPart returns a scene without its margin.
func (m *model) observedPart(scene Image) Image {
	image := m.problem.Image
	if len(scene.Pixels) == len(image.Pixels) {
		return scene
	}
	part := newImage(image.Rows, image.Cols, image.Channels)
	for i := range m.rows {
		row, observed := m.observedRow(i)
		for c := 0; c < m.channels && observed; c++ {
			copy(part.row(c, row), scene.row(c, i)[m.left:])
		}
	}
	return part
}

// dataLine returns one channel of b along row i of the scene, with NaN where there are no data.
// It is the problem's own row, or else buffer.
func (m *model) dataLine(buffer []float64, channel, i int) []float64 {
	image := m.problem.Image
	if m.problem.Missing == nil && image.Rows == m.rows && image.Cols == m.cols {
		return image.row(channel, i)
	}
	i, observed := m.observedRow(i)
	if buffer = buffer[:m.cols]; !observed {
		fill(buffer, math.NaN())
		return buffer
	}
	fill(buffer[:m.left], math.NaN())
	fill(buffer[m.left+copy(buffer[m.left:], image.row(channel, i)):], math.NaN())
	if m.problem.Missing != nil {
		for j, missing := range m.problem.Missing[i*m.cols:][:m.cols] {
			if missing {
				buffer[j] = math.NaN()
			}
		}
	}
	return buffer
}

func fill[T simd.Float](dst []T, value T) {
	for i := range dst {
		dst[i] = value
	}
}

// identity lists what ties a checkpoint to the problem.
func (m *model) identity() []any {
	p := m.problem
	identity := []any{
		p.Image.Rows, p.Image.Cols, p.Image.Pixels, p.PSF.Rows, p.PSF.Weights, m.periodic, p.Missing, p.Lambda, p.Anisotropic, p.NoBox,
	}
	if p.isPlain() {
		return identity
	}
	return append(identity, m.slices, m.psfSlices, p.Stack.Spacing[:], int(p.NoiseModel), p.Background, p.Gain, int(p.Prior))
}

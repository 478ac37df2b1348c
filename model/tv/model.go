package tv

import (
	"cmp"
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
	top, left     int // the place of the observed image in the scene
	lambda, noise float64

	ranges []interval // of each channel's known pixels
	// limits hold some optimum, channel by channel, and constrained is whether they must be enforced.
	limits      []interval
	constrained bool
	// The iteration works on (x − centre)/scale, with the centre of each channel's range.
	scale float64
	// excess is the squared distance of the data from the box, if that is far.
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
	m := &model{task: task, problem: p, lambda: p.Lambda, noise: math.NaN()}
	rows, cols := p.Image.Rows, p.Image.Cols
	if task == deblurring {
		var err error
		if m.psf, err = p.PSF.normalised(); err != nil {
			return nil, err
		}
		if m.psf.Rows > rows || m.psf.Cols > cols {
			return nil, fmt.Errorf("the blur kernel (%d rows, %d columns) is larger than the image (%d rows, %d columns)", m.psf.Rows, m.psf.Cols, rows, cols)
		}
		if p.Boundary == Unknown {
			m.top, m.left = (m.psf.Rows-1)/2, (m.psf.Cols-1)/2
			rows, cols = rows+m.psf.Rows-1, cols+m.psf.Cols-1
		}
	}
	m.grid = newGrid(rows, cols, p.Image.Channels, p.Boundary == Periodic, task == deblurring)
	m.separate = p.Anisotropic
	if err := m.findRanges(); err != nil {
		return nil, err
	}
	m.findLimits()
	if m.lambda == 0 {
		m.lambda, m.noise = m.chooseLambda()
	}
	if m.farFromBox() {
		m.findExcess()
	}
	return m, nil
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
	return nil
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
			r = interval{min(r.lo, v), max(r.hi, v)}
		}
		m.ranges = append(m.ranges, r)
	}
	return nil
}

// findLimits uses the maximum principle: without a blur, clipping a channel to the range of its
// data lowers both terms of the objective. So the box needs no work unless the data leave it.
func (m *model) findLimits() {
	box := unitBox
	if m.problem.NoBox {
		box = unbounded
	}
	for _, r := range m.ranges {
		if m.task == deblurring {
			r = unbounded
		}
		clipped := interval{box.clip(r.lo), box.clip(r.hi)}
		m.limits, m.constrained = append(m.limits, clipped), m.constrained || clipped != r
	}
	for _, r := range m.ranges {
		m.scale = max(m.scale, r.hi-r.lo, math.Abs(box.clip(r.centre())-r.centre()))
	}
	m.scale = max(cmp.Or(m.scale, 1), 1/largestValue)
}

// farFromBox reports whether some datum is further from the box than noise would take it.
func (m *model) farFromBox() bool {
	return !m.problem.NoBox && slices.ContainsFunc(m.ranges, func(r interval) bool { return r.lo < -4 || r.hi > 5 })
}

func (m *model) findExcess() {
	for at, v := range m.problem.Image.Pixels {
		if excess := v - unitBox.clip(v); m.known(at % len(m.problem.Image.plane(0))) {
			m.excess += excess * excess
		}
	}
}

// hasMargin reports whether the data term sees the scene through a blur and a window.
func (m *model) hasMargin() bool { return m.task == deblurring && !m.periodic }

func (m *model) warnings() []string {
	for _, r := range m.ranges {
		if !m.problem.NoBox && (r.centre() < -0.5 || r.centre() > 1.5) {
			return []string{fmt.Sprintf("the pixels range from %.4g to %.4g, but the box holds the result between 0 and 1; "+
				"rescale the image or drop the box", r.lo, r.hi)}
		}
	}
	return nil
}

// dataLine returns one channel of b along row i of the scene, with NaN where there are no data.
// It is the problem's own row, or else buffer.
func (m *model) dataLine(buffer []float64, channel, i int) []float64 {
	image := m.problem.Image
	if m.problem.Missing == nil && image.Rows == m.rows && image.Cols == m.cols {
		return image.row(channel, i)
	}
	buffer, i = buffer[:m.cols], i-m.top
	if i < 0 || i >= image.Rows {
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
	return []any{
		p.Image.Rows, p.Image.Cols, p.Image.Pixels, p.PSF.Rows, p.PSF.Weights, m.periodic, p.Missing, p.Lambda, p.Anisotropic, p.NoBox,
	}
}

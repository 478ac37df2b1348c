package tv

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/fft"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// The tuned scheme is SPIDA on the saddle point form with up to three dual blocks:
//
//	y  for the differences Dx, in the dual ball of TV, with the step s₁;
//	w  for the pixels x themselves, with the step s₂: the box, and the data of inpainting;
//	u  for the blurred scene Kx, with the step s₀, where the boundary is unknown.
//
// Otherwise the data term stays on the primal side, and s₀ = λ. The primal kernel
// s₀KᵀK + s₁DᵀD + s₂I meets the step condition for any steps, and makes the x-step a linear solve.
// Where differences reflect, the solve runs on a padded, periodic grid. That is still exact, for
// a kernel which is larger along the edges.
//
// The solve yields the change of x, so its rounding errors shrink as the iteration converges.

// steps are the dual steps s₀, s₁ and s₂, the relaxation, and the step s₃ of TGV's second term.
type steps struct{ fit, field, pixel, relax, bend float64 }

// iterates are what the scheme changes, in its own units. Those that a task lacks are nil.
type iterates[T simd.Float] struct {
	x, y, w, u []T
	blurred    []T // Kx, with an unknown boundary
	residual   []T // the spectra of λ(Kx − b), with a periodic one
	polished   []T // what polishing has made of them
	previous   []T // the last projection of y while it is polished
	kept       []T // the best x so far
}

func (it *iterates[T]) named() map[string]*[]T {
	return map[string]*[]T{
		"x": &it.x, "y": &it.y, "w": &it.w, "u": &it.u, "blurred": &it.blurred,
		"residual": &it.residual, "polished": &it.polished, "previous": &it.previous, "kept": &it.kept,
	}
}

// A scheme takes fused steps in one precision.
type scheme[T simd.Float] struct {
	*sweeper[T]
	*iterates[T]
	model     *model
	certifier *certifier
	box       []interval // of each channel, in the scheme's units
	data      []T        // b, with NaN where there is none
	blur      []T        // the spectrum of K
	// spectra carry the force on x to the solve, and the change of x back. With a margin, fitSpectra
	// carry u there and the blur of that change back.
	spectra, fitSpectra []T
	seams               []T // the first and the last row of x⁺ in each band

	steps    steps
	momentum T    // of a polishing step
	opening  bool // whether that is the first of its round
	passes   struct{ step, polish []func() }
}

// newScheme returns the scheme that works on the given iterates, which are yet to be filled.
func newScheme[T simd.Float](m *model, it *iterates[T]) *scheme[T] {
	s := &scheme[T]{sweeper: newSweeper[T](&m.grid), iterates: it, model: m, certifier: newCertifier(m)}
	for c, limits := range m.limits {
		if !m.constrained {
			limits = unbounded
		}
		centre := m.ranges[c].centre()
		s.box = append(s.box, interval{(limits.lo - centre) / m.scale, (limits.hi - centre) / m.scale})
	}
	s.data, s.spectra = s.newImage(1), s.newSpectra(s.channels)
	if m.hasMargin() {
		s.fitSpectra = s.newSpectra(s.channels)
	}
	s.seams = fft.Alloc[T](2 * s.plan.Bands() * s.rowLen())
	s.eachRow(func(i int, w *workbench[T]) {
		for c := range s.channels {
			narrow(s.line(s.data, i, c), m.dataLine(w.data, c, i), m.ranges[c].centre(), 1/m.scale)
		}
	})
	if m.task == deblurring {
		s.blur = s.transfer(m.psf, 1)
	}
	s.bindStep()
	s.bindPolish()
	return s
}

// weight returns λ in the scheme's units.
func (s *scheme[T]) weight() T { return T(s.model.lambda * s.model.scale) }

// newImage returns room for an image, or with two parts for a field.
func (s *scheme[T]) newImage(parts int) []T { return s.alloc(parts * s.rows * s.rowLen()) }

func (s *scheme[T]) row(whole []T, i int) []T { return rowOf(s.grid, whole, i) }

func (s *scheme[T]) line(image []T, i, channel int) []T {
	return image[(i*s.channels+channel)*s.stride:][:s.cols]
}

// allocate makes the iterates that the task needs, all zero.
func (s *scheme[T]) allocate() {
	m := s.model
	s.x, s.y, s.kept = s.newImage(1), s.newImage(2), s.newImage(1)
	if m.constrained || m.task == inpainting {
		s.w = s.newImage(1)
	}
	if m.task != denoising {
		s.previous = s.newImage(2)
	}
	if m.task == deblurring {
		s.u = s.newImage(1)
	}
	if m.hasMargin() {
		s.blurred = s.newImage(1)
	}
	if m.periodic {
		s.residual, s.polished = s.newSpectra(s.channels), s.newSpectra(s.channels)
	}
}

// begin sets x to the start.
func (s *scheme[T]) begin(start Image) {
	s.allocate()
	s.eachRow(func(i int, w *workbench[T]) {
		for c := range s.channels {
			s.model.startLine(w.wide, start, c, i)
			narrow(s.line(s.x, i, c), w.wide, s.model.ranges[c].centre(), 1/s.model.scale)
		}
		setGhosts(s.grid, s.row(s.x, i))
		copy(s.row(s.kept, i), s.row(s.x, i))
	})
	s.blurScene()
}

// blurScene computes the image of x under the blur, which steps then keep up to date.
func (s *scheme[T]) blurScene() {
	if s.blur == nil {
		return
	}
	spectra := s.spectra
	rowsOf := func(image []T) func(row []T, i int, _ *workbench[T]) {
		return func(row []T, i int, _ *workbench[T]) { copy(row, s.row(image, i)) }
	}
	s.analysis(spectra, rowsOf(s.x))()
	if !s.periodic {
		s.filter(spectra, s.blur, 1)
		s.synthesis(spectra, s.storeNormalised(s.blurred))()
		return
	}
	s.analysis(s.residual, rowsOf(s.data))()
	s.eachBlock(func(channel, block int, w *workbench[T]) {
		x, b := s.block(spectra, channel, block), s.block(s.residual, channel, block)
		s.plan.ForwardBlock(x, w.Scratch)
		s.plan.ForwardBlock(b, w.Scratch)
		simd.MulCells(x, x, s.block(s.blur, 0, block), 1)
		simd.Blend(b, -s.weight(), s.weight(), x, 0, x)
	})()
}

// storeNormalised returns the end of a synthesis that fills an image.
func (s *scheme[T]) storeNormalised(image []T) func(row []T, i int, _ *workbench[T]) {
	return func(row []T, i int, _ *workbench[T]) {
		for c := range s.channels {
			line := lineOf(s.grid, row, c)
			simd.Blend(s.line(image, i, c), 0, s.normal(), line, 0, line)
		}
	}
}

// sample reads a sample of the rows.
func (s *scheme[T]) sample() sample {
	var slope, outside, push, pixels, steepest float64
	for i := 0; i < s.rows; i += s.rows/64 | 1 {
		sum, largest := fieldNorms(s.grid, s.zero, s.row(s.x, i), s.row(s.x, s.below(i)), 1)
		slope, pixels, steepest = slope+float64(sum), pixels+float64(s.cols), max(steepest, float64(largest))
		for c := 0; c < s.channels && s.model.constrained; c++ {
			lo, hi, w := T(s.box[c].lo), T(s.box[c].hi), s.line(s.w, i, c)
			for j, v := range s.line(s.x, i, c) {
				if v <= lo || v >= hi {
					outside, push = outside+1, push+math.Abs(float64(w[j]))
				}
			}
		}
	}
	if s.separate {
		slope /= float64(s.channels)
	}
	return sample{slope / pixels, outside / (pixels * float64(s.channels)), push / max(outside, 1), steepest}
}

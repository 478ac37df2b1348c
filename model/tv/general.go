package tv

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// The general scheme serves every noise model, prior and number of axes. It has the dual blocks of
// the plain one: y for the prior, u for the misfit of a blurred scene, and w for the box and for the
// misfit without a blur. A Gaussian misfit of all pixels stays on the primal side.
//
// With A the map from the unknowns to all blocks, and S their steps, the primal kernel is AᵀSA on a
// padded, periodic grid, so the x-step is a solve by the FFT. The dual step is taken once, from the
// extrapolated point. That is the relaxed primal-dual hybrid gradient method with this kernel, or ADMM.
type general[T simd.Float] struct {
	stencil[T]
	*iterates[T]
	model     *model
	certifier *latticeCertifier
	misfit    misfit     // in the scheme's units
	box       []interval // of each channel, likewise
	data      []T
	blur      []T // the spectrum of K
	spectra   []T // carry the force on the unknowns to the solve, and their change back
	// fitSpectra carry u there and the blur of the change back. ahead then takes their memory, for the
	// point that y steps along. During a measurement it holds the candidate.
	fitSpectra, ahead []T
	waves             [3][]T // with TGV, the spectra of the differences

	steps     steps
	polishing bool
	momentum  T
	passes    []func()
}

func newGeneral[T simd.Float](m *model, it *iterates[T]) *general[T] {
	l := newLattice(m)
	s := &general[T]{stencil: newStencil[T](l, l.lines), iterates: it, model: m, misfit: m.misfit(m.scale)}
	s.certifier = newLatticeCertifier(m, l, s)
	for c, limits := range m.limits {
		if !m.constrained {
			limits = unbounded
		}
		s.box = append(s.box, interval{(limits.lo - m.centre(c)) / m.scale, (limits.hi - m.centre(c)) / m.scale})
	}
	s.data, s.spectra = s.newArray(s.channels), s.sweep.newSpectra(s.lines)
	s.rowPass(func(row int, w *workbench[T]) {
		for c := range s.channels {
			narrow(s.pixels(s.data, row, c), m.dataLine(w.data, c, row), m.centre(c)+m.problem.Background, 1/m.scale)
		}
	})()
	fitLen := 0
	if m.task == deblurring {
		s.blur, fitLen = s.sweep.transfer(m.psf, m.psfSlices), s.channels*s.sweep.plan.SpectrumLen()
	}
	s.ahead = s.sweep.alloc(max(len(s.sites)*s.lines*s.stride, fitLen))
	s.fitSpectra = s.ahead[:fitLen]
	if s.lines > s.channels {
		s.makeWaves()
	}
	s.bind()
	return s
}

// bytesPerValue returns the most that the scheme in float32, its certifier and its result hold for each value of x.
func (l *lattice) bytesPerValue(m *model) int {
	unknowns := l.lines / l.channels
	bytes := 4*unknowns*(3+l.axes) + 8*unknowns + 12
	if m.polishes() {
		bytes += 4 * unknowns * l.axes
	}
	if m.task == deblurring {
		bytes += 36
	}
	return bytes
}

// pixels returns one channel of a row of an array that has nothing else.
func (s *general[T]) pixels(whole []T, row, channel int) []T {
	return s.line(whole, row*s.channels+channel)
}

func (s *general[T]) allocate() {
	m := s.model
	s.x, s.y, s.kept = s.newArray(s.lines), s.newArray(s.lines*s.axes), s.newArray(s.channels)
	if m.constrained || m.fitsPixels() {
		s.w = s.newArray(s.channels)
	}
	if m.polishes() {
		s.previous = s.newArray(s.lines * s.axes)
	}
	if s.blur != nil {
		s.u, s.blurred = s.newArray(s.channels), s.newArray(s.channels)
	}
}

func (s *general[T]) begin(start Image) {
	s.allocate()
	m, background := s.model, 0.0
	if !m.warm {
		background = m.problem.Background
	}
	s.rowPass(func(row int, w *workbench[T]) {
		for c := range s.channels {
			m.startLine(w.wide, start, c, row)
			x := s.line(s.x, row*s.lines+c)
			narrow(x, w.wide, m.centre(c)+background, 1/m.scale)
			copy(s.pixels(s.kept, row, c), x)
		}
	})()
	s.blurScene()
}

func (s *general[T]) blurScene() {
	if s.blur == nil {
		return
	}
	s.analysis(s.fitSpectra, func(dst []T, row int, _ *workbench[T]) { copy(dst, s.row(s.x, row, s.lines)) })()
	s.sweep.filter(s.fitSpectra, s.blur, 1)
	s.synthesis(s.fitSpectra, func(src []T, row int, _ *workbench[T]) {
		for c := range s.channels {
			simd.Blend(s.pixels(s.blurred, row, c), 0, s.sweep.normal(), s.line(src, c), 0, s.line(src, c))
		}
	})()
}

// sample reads a sample of the rows.
func (s *general[T]) sample() sample {
	w := s.sweep.borrow()
	defer s.sweep.benches.Put(w)
	var slope, outside, push, pixels, steepest float64
	for row := 0; row < len(s.sites); row += len(s.sites)/257 | 1 {
		_, square := s.climb(w, group{end: s.channels * s.axes}, s.none, s.around(s.x, row), 1, 0)
		sum, largest := simd.Lengths(square)
		slope, pixels, steepest = slope+float64(sum), pixels+float64(s.cols), max(steepest, float64(largest))
		for c := 0; c < s.channels && s.model.constrained; c++ {
			lo, hi, dual := T(s.box[c].lo), T(s.box[c].hi), s.pixels(s.w, row, c)
			for j, v := range s.line(s.x, row*s.lines+c) {
				if v <= lo || v >= hi {
					outside, push = outside+1, push+math.Abs(float64(dual[j]))
				}
			}
		}
	}
	if s.separate {
		slope /= math.Sqrt(float64(s.channels))
	}
	return sample{slope / pixels, outside / (pixels * float64(s.channels)), push / max(outside, 1), steepest}
}

// prepare leaves the candidate in ahead. Without a blur it has taken the proximal step of the misfit,
// which by Moreau's identity leads to x + (w − w̃)/s₂.
func (s *general[T]) prepare(bool) {
	s.rowPass(func(row int, w *workbench[T]) {
		candidate, step := s.row(s.ahead, row, s.lines), T(s.steps.pixel)
		copy(candidate, s.row(s.x, row, s.lines))
		for c := 0; c < s.channels && s.w != nil && step > 0; c++ {
			x, dual, next := s.line(candidate, c), s.pixels(s.w, row, c), s.line(s.room(w, 0), 0)
			if s.model.fitsPixels() {
				dualStep(s.misfit, next, dual, x, s.pixels(s.data, row, c), 0, 1, step, s.box[c])
			} else {
				simd.BoxAscend(next, dual, x, 0, 1, step, T(s.box[c].lo), T(s.box[c].hi))
			}
			simd.Blend(x, 1, 1/step, dual, -1/step, next)
		}
	})()
}

func (s *general[T]) objective() float64 { return s.certifier.objective() }

func (s *general[T]) bound() float64 { return s.certifier.bound() }

func (s *general[T]) keep() {
	s.rowPass(func(row int, _ *workbench[T]) { copy(s.row(s.kept, row, s.channels), s.row(s.ahead, row, s.lines)) })()
}

func (s *general[T]) scene() Image {
	scene := s.certifier.spareImage()
	s.rowPass(func(row int, _ *workbench[T]) {
		for c := range s.channels {
			s.toUser(scene.row(c, row), s.pixels(s.kept, row, c), c)
		}
	})()
	return scene
}

// toUser writes a line of x in the user's units. A mean count stays above zero, where its misfit is finite.
func (s *general[T]) toUser(dst []float64, x []T, channel int) {
	m, limits := s.model, s.model.limits[channel]
	if m.problem.NoiseModel == PoissonNoise && m.problem.Background == 0 {
		limits.lo = max(limits.lo, 1e-12*m.ranges[channel].hi)
	}
	widen(dst, x, m.centre(channel), m.scale, limits)
}

func (s *general[T]) primalLine(dst []float64, row, line int) {
	if x := s.line(s.ahead, row*s.lines+line); line < s.channels {
		s.toUser(dst, x, line)
	} else {
		widen(dst, x, 0, s.model.scale, unbounded)
	}
}

func (s *general[T]) fieldLine(dst []float64, row, line int) {
	widen(dst, s.line(s.y, row*s.lines*s.axes+line), 0, 1, unbounded)
}

func (s *general[T]) fitLine(dst []float64, row, channel int) {
	if s.blur == nil {
		s.pixelLine(dst, row, channel)
		return
	}
	widen(dst, s.pixels(s.u, row, channel), 0, 1, unbounded)
}

func (s *general[T]) pixelLine(dst []float64, row, channel int) {
	if s.w == nil {
		clear(dst)
		return
	}
	widen(dst, s.pixels(s.w, row, channel), 0, 1, unbounded)
}

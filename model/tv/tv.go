// Package tv restores images by total variation. It minimises
//
//	TV(x) + λ/2·‖Kx − b‖²   over 0 ≤ x ≤ 1,
//
// where b is the observed image and K is a blur, the identity, or the choice of the known pixels.
// TV(x) adds up the length of each pixel's forward differences, those of all channels together.
//
// A [Problem] may instead have counts or impulses for its noise, TGV for its prior, and a volume for its
// image, in any combination.
//
// The default method is SPIDA with a Type II primal kernel, which makes the x-step one exact solve
// by the FFT; with those options it is ADMM with the same kernel.
// It stops on a duality gap, computed in float64 at the image that it returns. The
// default tolerance is 1e-3, so the objective is then proved to be that close to the optimum.
//
// Settings.Method also takes the schemes of He, Wang and Yu's experiments: [SPIDAI], [SPIDAII],
// spida.PDHG and spida.GRPDA. Only those accept Steps, Average, Y0, Observe and StopOnSmallStep.
// X0 has the shape of Problem.Image or of Result.Scene.
package tv

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/limits"
)

const (
	defaultTol     = 1e-3
	defaultMaxIter = 20_000
)

// A Boundary says what lies beyond the edge of a blurred image.
type Boundary int

const (
	// Unknown restores the margin that the blur drew light from along with the image. It suits photos.
	Unknown Boundary = iota
	// Periodic takes the image to repeat, for both the blur and the differences.
	Periodic
)

// A Problem is a damaged image. Only Image is always needed. Its slices are not changed.
type Problem struct {
	Image Image
	// PSF and Boundary describe the blur, for [Deblur] alone.
	PSF      PSF
	Boundary Boundary
	// Missing marks the pixels to fill in, by rows, for [Inpaint] alone. Their values are not read.
	Missing []bool

	// Lambda weighs the data: a larger one gives a sharper and noisier image. Zero chooses it from
	// an estimate of the noise.
	Lambda float64
	// Anisotropic adds up the magnitudes of the single differences, which leaves channels uncoupled.
	Anisotropic bool
	// NoBox drops the constraint 0 ≤ x ≤ 1. The pixels may then be in any units.
	NoBox bool

	// Stack makes the image a volume.
	Stack Stack
	// NoiseModel and Prior replace the two terms of the objective.
	NoiseModel NoiseModel
	Prior      Prior
	// Background and Gain are for [PoissonNoise], in the units of the pixels. The background adds to every
	// mean, and is not in the result. The gain is the value of one count, on which only an automatic
	// Lambda depends. Zero has it estimated.
	Background, Gain float64
	// LinearLight takes the pixels as sRGB, and restores the light that they stand for. Result.Image and
	// Result.Scene are in sRGB again. All else is in linear light.
	LinearLight bool
}

// A Result is a restored image and what is known about it.
type Result struct {
	spida.Summary
	// Image has the shape of the problem's.
	Image Image
	// Scene is the x that the certificate belongs to. After deblurring with an unknown boundary it
	// is Image within a margin, PSF.Rows−1 taller and PSF.Cols−1 wider. Otherwise it is Image.
	Scene Image
	// Lambda is the weight that was used.
	Lambda float64
	// Noise is the estimate of the noise's standard deviation that an automatic Lambda came from.
	// It is NaN if the problem gave Lambda.
	Noise float64
	// Gain is the one that an automatic Lambda for Poisson noise came from, and else NaN.
	Gain float64
}

// Deblur undoes a convolution with problem.PSF.
func Deblur(ctx context.Context, problem Problem, settings spida.Settings) (*Result, error) {
	return restore(ctx, deblurring, problem, settings)
}

// Denoise removes noise. Differences reflect at the edges.
func Denoise(ctx context.Context, problem Problem, settings spida.Settings) (*Result, error) {
	return restore(ctx, denoising, problem, settings)
}

// Inpaint fills in the pixels that problem.Missing marks. Differences reflect at the edges.
func Inpaint(ctx context.Context, problem Problem, settings spida.Settings) (*Result, error) {
	return restore(ctx, inpainting, problem, settings)
}

func restore(ctx context.Context, task task, problem Problem, settings spida.Settings) (_ *Result, err error) {
	defer limits.Rescue(&err)
	started := time.Now()
	if err := settings.Check(); err != nil {
		return nil, err
	}
	if settings.Group != nil && settings.Group.Size() > 1 {
		return nil, errors.New("an image is restored by one process; it cannot be spread over a group")
	}
	m, err := newModel(task, problem)
	if err != nil {
		return nil, err
	}
	if settings.Method != "" && !problem.isPlain() {
		return nil, fmt.Errorf("the method %s is for TV with Gaussian noise on a single image; use the default", settings.Method)
	}
	if err := m.checkMemory(settings); err != nil {
		return nil, err
	}
	start, err := m.start(settings.X0)
	if err != nil {
		return nil, err
	}
	solve := solveTuned
	if settings.Method != "" {
		solve = solvePaper
	}
	scene, summary, err := solve(ctx, m, start, settings, started)
	if err != nil {
		return nil, err
	}
	summary.Warnings = append(m.warnings(), summary.Warnings...)
	if m.slices > 1 && len(scene.Pixels) >= largeImage {
		runtime.GC() // The result then takes the memory of the iterates, and does not add to their peak.
	}
	if problem.LinearLight {
		scene = scene.mapped(fromLinear)
	}
	image := m.observedPart(scene)
	summary.Elapsed = max(summary.Elapsed, time.Since(started))
	return &Result{Summary: summary, Image: image, Scene: scene, Lambda: m.lambda, Noise: m.noise, Gain: m.gain}, nil
}

// checkMemory refuses a problem that the method, its certificate and its result would not fit for.
func (m *model) checkMemory(settings spida.Settings) error {
	return m.checkRoom(settings.Method, !m.suitsSingle() || settings.Tol > 0 && settings.Tol < singleGap)
}

// checkRoom needs only the scene's size, so it can come before the survey of the data, which takes memory too.
func (m *model) checkRoom(method spida.Method, double bool) error {
	bytes := map[task]int{deblurring: 76, denoising: 36, inpainting: 56}[m.task] // for each value of the scene
	rows := m.fftRows
	if !m.problem.isPlain() {
		l := newLattice(m)
		bytes, rows = l.bytesPerValue(m), l.fftRows
	}
	switch {
	case method != "":
		bytes = 300
	case double:
		bytes = bytes * 5 / 2
	}
	what := fmt.Sprintf("%s an image of %d rows and %d columns", m.task, m.problem.Image.Rows, m.problem.Image.Cols)
	if depth := m.problem.Stack.Slices; depth > 1 {
		what = fmt.Sprintf("%s %d slices of %d rows and %d columns", m.task, depth, m.problem.Image.Rows/depth, m.problem.Image.Cols)
	}
	return limits.Check(what, bytes, rows, m.rowLen())
}

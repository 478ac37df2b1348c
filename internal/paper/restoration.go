package paper

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/report"
	"github.com/spida-solver/spida/internal/scene"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/tv"
)

const (
	restorationTolerance = 1e-4
	blurSide, blurNoise  = 21, 0.002
	dataWeight           = 1000
	// smallSide is the longest side without Full: that of the paper's largest images.
	smallSide = 512
)

var restorationContenders = []contender{
	{"PDHG", spida.PDHG, spida.Steps{Gamma: 0.016, Mu: 500}},
	{"GRPDA", spida.GRPDA, spida.Steps{Gamma: 0.016, Mu: 500 / goldenRatio, Psi: goldenRatio}},
	{"SPIDA-I", tv.SPIDAI, spida.Steps{Gamma: 0.016, Mu: 0.75 * 500}},
	{"SPIDA-II", tv.SPIDAII, spida.Steps{Gamma: 0.016, Mu: 500}},
	{samePDHG, spida.PDHG, spida.Steps{Gamma: 0.016, Mu: 0.75 * 500}},
	{name: ourDefault},
}

var (
	signalToNoise = measure{"SNR, dB", "%.3f"}
	energy        = measure{"objective", "%.6g"}
)

// Deblur blurs each image, in grey, with a box of 21 pixels, adds noise, and restores it. An image
// named as one of the paper's is set beside that one's figures.
func (l *Lab) Deblur(ctx context.Context) error {
	if len(l.Inputs) == 0 {
		poster, err := scene.Poster(240)
		if err != nil {
			return err
		}
		return l.restore(ctx, "a drawn picture", "", poster.Grey(), restorationContenders)
	}
	for _, path := range l.Inputs {
		sharp, err := picture.Read(path)
		if err != nil {
			return err
		}
		name := filepath.Base(path)
		instance := strings.TrimRight(strings.ToLower(strings.TrimSuffix(name, filepath.Ext(name))), "0123456789_-")
		if side := max(sharp.Rows, sharp.Cols); side > smallSide && !l.Full {
			sharp, instance = sharp.Shrink(max(1, sharp.Rows*smallSide/side), max(1, sharp.Cols*smallSide/side)), ""
		}
		if err := l.restore(ctx, name, instance, sharp.Grey(), restorationContenders); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return nil
}

func (l *Lab) restore(ctx context.Context, name, instance string, sharp *picture.Picture, contenders []contender) error {
	if min(sharp.Rows, sharp.Cols) < blurSide {
		return fmt.Errorf("the image is smaller than the paper's blur, %d×%[1]d", blurSide)
	}
	psf := tv.PSF{Rows: blurSide, Cols: blurSide, Weights: slices.Repeat([]float64{1.0 / (blurSide * blurSide)}, blurSide*blurSide)}
	blurred := scene.Degrade(sharp, psf.Weights, []int{psf.Rows, psf.Cols}, linop.Periodic, blurNoise)
	problem := tv.Problem{
		Image: tv.Image{Rows: sharp.Rows, Cols: sharp.Cols, Channels: 1, Pixels: blurred.Pixels},
		PSF:   psf, Boundary: tv.Periodic, Lambda: dataWeight,
	}
	s := newSheet(fmt.Sprintf("Image restoration, %s: %d×%d", name, sharp.Cols, sharp.Rows), instance, contenders)
	pictures := []report.Picture{{Label: "original", Image: sharp.Image()}, {Label: "observed", Image: blurred.Image()}}
	var curves []report.Series
	for _, c := range contenders {
		l.start("%s: %s", name, c.name)
		result, curve, err := follow(ctx, c, problem, sharp.Pixels)
		if err != nil {
			return err
		}
		s.add(iterations, float64(result.Iterations))
		s.add(signalToNoise, snr(result.Image.Pixels, sharp.Pixels))
		s.add(energy, result.Objective)
		s.add(seconds, curve.X[len(curve.X)-1])
		curves, pictures = append(curves, curve), append(pictures, report.Picture{Label: c.name, Image: sharp.With(result.Image.Pixels).Image()})
	}
	l.addSheet(s)
	for row := range slices.Chunk(pictures, 4) {
		l.Figures = append(l.Figures, report.Pictures(name, row...))
	}
	l.Figures = append(l.Figures, report.Lines(name+": SNR against time", report.Axes{X: "seconds", Y: signalToNoise.name}, curves...))
	return nil
}

// follow solves, and returns the SNR against time as well. The default shows no iterates, so its
// curve comes from runs that are cut short.
func follow(ctx context.Context, c contender, problem tv.Problem, sharp []float64) (*tv.Result, report.Series, error) {
	curve, settings := report.Series{Name: c.name}, c.settings(restorationTolerance)
	record := func(x []float64, seconds float64) {
		curve.X, curve.Y = append(curve.X, seconds), append(curve.Y, snr(x, sharp))
	}
	record(problem.Image.Pixels, 0)
	for limit := 4; ; limit *= 4 {
		if c.isDefault() {
			settings.MaxIter = limit
		}
		watch := observe(&settings, record)
		result, err := tv.Deblur(ctx, problem, settings)
		if err != nil {
			return nil, curve, err
		}
		if record(result.Image.Pixels, watch.seconds()); result.Status != spida.IterationLimit || settings.MaxIter >= maxIterations {
			return result, curve, c.finished(ctx, result.Summary)
		}
	}
}

// snr is 20 log₁₀(‖truth‖/‖x − truth‖).
func snr(x, truth []float64) float64 { return -20 * math.Log10(relativeError(x, truth)) }

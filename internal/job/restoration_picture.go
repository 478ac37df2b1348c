package job

import (
	"context"
	"fmt"
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/model/tv"
)

// SetPicture makes a picture or a stack the problem's image. Unless a spacing is given, that of a
// stack is its file's.
func SetPicture(problem *tv.Problem, p *picture.Picture) (notes []string) {
	problem.Image = tv.Image{Rows: p.Depth() * p.Rows, Cols: p.Cols, Channels: p.Channels, Pixels: p.Pixels}
	problem.Stack.Slices = p.Slices
	voxel := p.Spacing
	if p.Depth() == 1 || problem.Stack.Spacing != [3]float64{} || !(min(voxel.Z, voxel.Y, voxel.X) > 0) {
		return nil
	}
	problem.Stack.Spacing = [3]float64{voxel.Z, voxel.Y, voxel.X}
	return []string{fmt.Sprintf("the file's spacing is used, as with --spacing %.4g,%.4g,%.4g", voxel.Z, voxel.Y, voxel.X)}
}

// RestorePicture is [Restore] for a problem that has had [SetPicture]. Counts are the file's own
// numbers, and the result is in the picture's units again. keepBox holds the box whatever the pixels are.
func RestorePicture(ctx context.Context, solve Restorer, given *picture.Picture, problem tv.Problem, keepBox bool,
	settings spida.Settings) (*picture.Picture, *Outcome, error) {
	white := 1.0
	if problem.NoiseModel == tv.PoissonNoise && !problem.LinearLight {
		white = given.White()
	}
	rescale := func(pixels []float64, f func(float64) float64) {
		for k := 0; k < len(pixels) && white != 1; k++ {
			pixels[k] = f(pixels[k])
		}
	}
	toUnit := func(v float64) float64 { return v / white }
	rescale(given.Pixels, func(v float64) float64 { return math.Round(v * white) }) // In place, since a stack may be large.
	defer rescale(given.Pixels, toUnit)
	result, o, err := restore(ctx, solve, problem, keepBox, settings)
	if err != nil {
		return nil, nil, err
	}
	rescale(result.Image.Pixels, toUnit)
	return given.With(result.Image.Pixels), o, nil
}

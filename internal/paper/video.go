package paper

import (
	"context"
	"fmt"
	"math"
	"path/filepath"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/format/video"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/report"
	"github.com/spida-solver/spida/internal/scene"
	"github.com/spida-solver/spida/model/rpca"
)

const (
	videoTolerance = 5e-4
	videoFrames    = 200
	// smallFrame is the most pixels of a frame without Full: those of the paper's middle clip.
	smallFrame = 144 * 176
)

var feasibleObjective = measure{"objective at X + Z = H", "%.5g"}

// Video separates the background of the first 200 frames of each clip, in grey. A clip with the
// size of one of the paper's is set beside that one's figures.
func (l *Lab) Video(ctx context.Context) error {
	if len(l.Inputs) == 0 {
		return l.separateClip(ctx, "a drawn clip", drawnClip())
	}
	for _, path := range l.Inputs {
		clip, err := l.readClip(ctx, path)
		if err != nil {
			return err
		}
		if err := l.separateClip(ctx, filepath.Base(path), clip); err != nil {
			return err
		}
	}
	return nil
}

func drawnClip() *video.Clip {
	const cols, frames = 80, 50
	clip := &video.Clip{Rows: scene.Frame(cols, 0, frames).Rows, Cols: cols, Channels: 1, Frames: frames}
	clip.Matrix = make([]float64, clip.MatrixRows()*frames)
	for index := range frames {
		for k, v := range scene.Frame(cols, index, frames).Grey().Pixels {
			clip.Matrix[k*frames+index] = v
		}
	}
	return clip
}

func (l *Lab) readClip(ctx context.Context, path string) (*video.Clip, error) {
	first, err := video.Read(ctx, path, video.Options{Frames: 1, Grey: true})
	if err != nil {
		return nil, err
	}
	options := video.Options{Frames: videoFrames, Grey: true, Fits: func(shape video.Shape, rows int) error {
		need := rpca.Memory(rows, shape.Frames, separationContenders(1)[0].settings(videoTolerance))
		return limits.Check(path+", with the paper's methods,", int(need))
	}}
	if !l.Full {
		options.Scale = math.Sqrt(smallFrame / float64(first.MatrixRows()))
	}
	return video.Read(ctx, path, options)
}

func (l *Lab) separateClip(ctx context.Context, name string, clip *video.Clip) error {
	contenders, shape := separationContenders(1), fmt.Sprintf("%d×%d", clip.MatrixRows(), clip.Frames)
	s := newSheet(fmt.Sprintf("Background separation, %s: %s", name, shape), shape, contenders)
	var shown int
	var backgrounds, foregrounds []report.Picture
	for i, c := range contenders {
		l.start("%s: %s", name, c.name)
		result, err := separate(ctx, c, rpca.Problem{Rows: clip.MatrixRows(), Cols: clip.Frames, H: clip.Matrix}, videoTolerance)
		if err != nil {
			return err
		}
		s.add(iterations, float64(result.Iterations))
		s.add(objective, result.objective)
		s.add(residual, result.residual)
		s.add(feasibleObjective, result.Objective)
		s.add(seconds, result.seconds)
		if i == 0 { // The paper shows the 100th frame, in which nothing may move.
			shown = floats.MaxIdx(clip.Energies(result.Sparse))
			input := report.Picture{Label: "input", Image: clip.Frame(clip.Matrix, shown).Image()}
			backgrounds, foregrounds = []report.Picture{input}, []report.Picture{input}
		}
		backgrounds = append(backgrounds, report.Picture{Label: c.name, Image: clip.Frame(result.LowRank, shown).Image()})
		foregrounds = append(foregrounds, report.Picture{Label: c.name, Image: clip.Frame(result.Sparse, shown).Abs().Image()})
	}
	l.addSheet(s)
	caption := fmt.Sprintf("%s, frame %d: the ", name, shown+1)
	l.Figures = append(l.Figures, report.Pictures(caption+"background", backgrounds...), report.Pictures(caption+"foreground", foregrounds...))
	return nil
}

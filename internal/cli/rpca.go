package cli

import (
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/format/video"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/report"
	"github.com/spida-solver/spida/model/rpca"
)

// A separation is a run of the rpca command.
type separation struct {
	lambda, noise, threshold float64
	lowRank, sparse, mask    string
	clip                     video.Options
}

func newRPCA(a *app) *cobra.Command {
	var p separation
	cmd := a.command(solving{
		use:   "rpca INPUT",
		short: "Split a video into background and foreground, or a matrix into low-rank and sparse parts",
		long: `Split H into a low-rank X and a sparse Z: minimise ||X||_* + lambda ||Z||_1 with X + Z = H.

INPUT is a matrix file, whose missing entries are filled in, or a clip: a folder of frames, a
stack (TIFF, FITS, or an array with the frames first), an animated GIF, or any video that ffmpeg
reads. A clip's outputs may be videos, GIFs, stacks, folders of frames (a name without an
extension), or matrices with a frame in each column.`,
		example: `  spida rpca clip.mp4 --low-rank background.mp4 --sparse foreground.mp4
  spida rpca lobby.mov --start 12s --frames 200 --scale 0.25 --foreground-mask masks
  spida rpca readings.csv --low-rank clean.csv --sparse outliers.csv`,
		operands: []string{"INPUT"}, methods: job.SeparationMethods,
		fixedSteps: true, distributed: true, run: p.run,
	})
	set := cmd.Flags()
	set.StringVar(&p.lowRank, "low-rank", "", "write X, the background, to this `output`")
	set.StringVar(&p.sparse, "sparse", "", "write Z, the foreground, to this `output`; frames show |Z|")
	set.StringVar(&p.mask, "foreground-mask", "", "write 1, or white, where |Z| is over --threshold to this `output`")
	set.Var(positiveFloat(&p.threshold), "threshold", fmt.Sprintf("of the mask (default: %g of a clip's range, the tolerance times max |H| in a matrix)", job.ClipThreshold))
	set.Var(positiveFloat(&p.lambda), "lambda", "a larger one leaves less in Z (default: 1/sqrt(longer side))")
	set.Var(floatFlag(&p.noise, "a number from 0 up", func(v float64) bool { return v >= 0 }), "noise",
		"allow ||X + Z - H||_F up to this: about sqrt(entries) times the noise in each")
	p.addClipFlags(cmd)
	addTableFlags(cmd)
	return cmd
}

func (p *separation) outputs() []string {
	return slices.DeleteFunc([]string{p.lowRank, p.sparse, p.mask}, func(path string) bool { return path == "" })
}

func (p *separation) run(s *session, args []string) (*job.Outcome, error) {
	if p.threshold > 0 && p.mask == "" {
		return nil, usagef("--threshold needs --foreground-mask")
	}
	switch input := args[0]; {
	case !array.IsFormat(input) && video.IsSource(input):
		return p.runClip(s, input, nil)
	case picture.IsFormat(input):
		return nil, fmt.Errorf("%s is a single picture; for a clip, name the folder that holds the frames", input)
	default:
		return p.runMatrix(s, input)
	}
}

// checkMemory refuses a problem whose solve cannot fit, with extra bytes, which are negative if some are held already.
func checkMemory(s *session, what string, rows, cols, extra int, advice string) error {
	if err := limits.Check(what, int(rpca.Memory(rows, cols, s.settings))+extra); err != nil {
		return fmt.Errorf("%w; %s", err, advice)
	}
	return nil
}

// solve takes this rank's rows of a matrix of the given whole shape.
func (p *separation) solve(s *session, rows, cols int, h []float64, whole []int) (*job.Split, *job.Outcome, error) {
	if len(h) > 1<<20 {
		debug.FreeOSMemory() // What reading left behind would otherwise add to the peak.
	}
	result, o, err := job.Separate(s.ctx, rpca.Problem{Rows: rows, Cols: cols, H: h, Lambda: p.lambda, Noise: p.noise}, whole, s.settings)
	if err == nil && o.Hint == "" && len(p.outputs()) == 0 {
		o.Hint = s.unsavedHint("--low-rank, --sparse or --foreground-mask")
	}
	return result, o, err
}

// collectEagerly keeps the garbage of writing from doubling a heap that is nearly all matrices.
// They hold no pointers, so collecting is cheap. The result undoes it.
func collectEagerly(entries int) (undo func()) {
	if entries < 1<<20 {
		return func() {}
	}
	old := debug.SetGCPercent(5)
	return func() { debug.SetGCPercent(old) }
}

func spectrum(result *job.Split) report.Figure {
	return report.Lines("The singular values of the low-rank part",
		report.Axes{X: "index", Y: "singular value", LogY: true}, report.Series{Y: result.SingularValues})
}

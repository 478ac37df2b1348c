package cli

import (
	"fmt"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/format/video"
	"github.com/spida-solver/spida/internal/instance"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/testkit/grouptest"
	"github.com/spida-solver/spida/internal/testkit/testenv"
)

const dotRows, dotCols, dotFrames = 9, 21, 20

// dotFrame is a still colour ramp. With a dot, one pixel of the middle row is white: the next in each frame.
func dotFrame(index int, dot bool) *picture.Picture {
	frame := picture.New(dotRows, dotCols, 3)
	for k := range frame.Pixels {
		if frame.Pixels[k] = float64(60+3*(k%dotCols)+20*(k/(dotRows*dotCols))) / 255; dot && k%(dotRows*dotCols) == dotPixel(index) {
			frame.Pixels[k] = 1
		}
	}
	return frame
}

func dotPixel(index int) int { return dotRows/2*dotCols + index }

func writeDotClip(t *testing.T, path string) string {
	t.Helper()
	shape := video.Shape{Rows: dotRows, Cols: dotCols, Channels: 3, Frames: dotFrames, Rate: big.NewRat(10, 1)}
	if err := video.Write(path, shape, nil, func(index int) *picture.Picture { return dotFrame(index, true) }); err != nil {
		t.Fatal(err)
	}
	return path
}

func readClip(t *testing.T, path string) *video.Clip {
	t.Helper()
	clip, err := video.Read(t.Context(), path, video.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return clip
}

func readNumbers(t *testing.T, path string) *array.Array {
	t.Helper()
	a, err := array.Read(path, array.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func wantNear(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Errorf("%s is not within %g of what it should be", what, tolerance)
	}
}

// onRanks runs the program on a group, or alone for one rank, and returns what rank 0 saw.
func onRanks(t *testing.T, ranks int, args ...string) (first run) {
	if ranks == 1 {
		return execute(t, args...)
	}
	grouptest.Run(ranks, func(g group.Group) {
		if r := executeOn(t.Context(), g, args...); g.Rank() == 0 {
			first = r
		}
	})
	return first
}

func TestRPCASplitsAClip(t *testing.T) {
	t.Chdir(t.TempDir())
	writeDotClip(t, "frames")
	for _, ranks := range []int{1, 2} { // Two ranks share 189 pixels unevenly.
		r := onRanks(t, ranks, "rpca", "frames", "--low-rank", "background", "--sparse", "z.npy", "--foreground-mask", "mask.gif",
			"--fps", "20", "--report", "report.html")
		if r.exitCode != 0 {
			t.Fatalf("%d ranks: %+v", ranks, r)
		}
		background, mask, z := readClip(t, "background"), readClip(t, "mask.gif"), readNumbers(t, "z.npy")
		for index := range dotFrames {
			dot := make([]float64, dotRows*dotCols)
			dot[dotPixel(index)] = 1
			wantNear(t, "the background", background.Frame(background.Matrix, index).Pixels, dotFrame(index, false).Pixels, 0.005)
			wantNear(t, "the mask", mask.Frame(mask.Matrix, index).Pixels, dot, 0)
			wantNear(t, "Z", z.Data[3*dotPixel(index)*dotFrames+index:][:1], []float64{1 - dotFrame(index, false).Pixels[dotPixel(index)]}, 0.005)
		}
		if page, _ := os.ReadFile("report.html"); strings.Count(string(page), `alt="foreground"`) != 3 || mask.Rate.RatString() != "20" {
			t.Errorf("the report lacks its three frames, or the rate, %v, is not 20", mask.Rate)
		}
	}
	part := solveJSON(t, 0, "rpca", "frames", "--start", "15", "--frames", "9", "--scale", "0.33", "--grey")
	if got := fmt.Sprint(part["columns"], part["width"], part["height"], part["channels"]); got != "5 7 3 1" {
		t.Errorf("frames, width, height and channels are %s", got)
	}
}

func TestRPCAOnVideo(t *testing.T) {
	if testing.Short() {
		t.Skip("starts ffmpeg")
	}
	testenv.Program(t, "ffmpeg")
	t.Chdir(t.TempDir())
	result := solveJSON(t, 0, "rpca", writeDotClip(t, "clip.mp4"), "--sparse", "foreground.mp4")
	foreground := readClip(t, "foreground.mp4")
	if foreground.Frames != dotFrames || foreground.Cols != dotCols || foreground.Rate.RatString() != "10" || !strings.Contains(fmt.Sprint(result["warnings"]), "odd size") {
		t.Fatalf("the foreground is %v, with the warnings %v", foreground.Shape, result["warnings"])
	}
	frame := foreground.Frame(foreground.Matrix, 5).Plane(0)
	if slices.Index(frame, slices.Max(frame)) != dotPixel(5) {
		t.Error("the dot is not the brightest pixel of the foreground")
	}
}

func TestRPCACompletesAMatrixOnAnyRanks(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, shape := range [][]int{{61, 40}, {40, 61}} {
		h, lowRank := instance.LowRankPlusSparse(shape[0], shape[1], 2, 1)
		outliers := make([]float64, len(h))
		for k := range h {
			outliers[k] = h[k] - lowRank[k]
		}
		h[7], outliers[7] = math.NaN(), 0
		job.MarkForeground(outliers, outliers, 0.5)
		if err := array.Write("h.csv", "", &array.Array{Shape: shape, Data: h}, nil); err != nil {
			t.Fatal(err)
		}
		for _, ranks := range []int{1, 3} {
			r := onRanks(t, ranks, "rpca", "h.csv", "--low-rank", "x.npy", "--foreground-mask", "mask.csv", "--threshold", "0.5", "--report", "r.html")
			if r.exitCode != 0 {
				t.Fatalf("%v on %d ranks: %+v", shape, ranks, r)
			}
			wantNear(t, "X", readNumbers(t, "x.npy").Data, lowRank, 0.02)
			wantNear(t, "the mask", readNumbers(t, "mask.csv").Data, outliers, 0)
		}
	}
}

func TestRPCANoiseLeavesAResidual(t *testing.T) {
	h := tempFile(t, "h.csv", "1,2,3\n2,4,6\n3,6,20\n")
	x, z := filepath.Join(t.TempDir(), "x.npy"), filepath.Join(t.TempDir(), "z.npy")
	solveJSON(t, 0, "rpca", h, "--noise", "0.5", "--low-rank", x, "--sparse", z)
	residual, lowRank, sparse := 0.0, readNumbers(t, x).Data, readNumbers(t, z).Data
	for k, v := range readNumbers(t, h).Data {
		residual = math.Hypot(residual, lowRank[k]+sparse[k]-v)
	}
	wantNear(t, "the residual", []float64{residual}, []float64{0.5}, 1e-3)
}

func TestRPCARefusals(t *testing.T) {
	t.Chdir(t.TempDir())
	writeDotClip(t, "frames")
	matrix := tempFile(t, "h.csv", "1,2\n3,4\n")
	for _, c := range []struct {
		exitCode     int
		args, phrase string
	}{
		{1, "frames --low-rank ./frames/", "is the input"},
		{1, "frames --low-rank out --sparse out/", "two outputs"},
		{1, "frames --report frames/frame_0001.png", "is an input"},
		{1, "frames --sparse out.png", ".mp4"},
		{1, "frames --sparse no/such/out.gif", "does not exist"},
		{1, "frames --start 20", "ends before the start"},
		{1, "frames/frame_0001.png", "single picture"},
		{1, "absent.mp4", "cannot read absent.mp4"},
		{1, "MATRIX --low-rank x.mp4", ".npy"},
		{2, "MATRIX --scale 0.5", "--scale is for clips"},
		{2, "frames --scale 2", "up to 1"},
		{2, "frames --start -3", "number of frames"},
		{2, "frames --threshold 0.1", "needs --foreground-mask"},
	} {
		args := strings.Fields("rpca " + c.args)
		if args[1] == "MATRIX" {
			args[1] = matrix
		}
		execute(t, args...).wantFailure(t, c.exitCode, c.phrase)
	}
}

func TestRPCARefusesWhatCannotFit(t *testing.T) {
	err := new(separation).clipFits(&session{app: &app{}}, "film.mp4", video.Shape{Rows: 2160, Cols: 3840, Channels: 3, Frames: 100_000}, 2160*3840*3)
	for _, phrase := range []string{"100000 frames of 3840×2160", "TB of memory", "--frames", "--scale", "--grey"} {
		if err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%v lacks %q", err, phrase)
		}
	}
	huge := tempFile(t, "h.mtx", "%%MatrixMarket matrix coordinate real general\n1000000 1000000 1\n1 1 1\n")
	execute(t, "rpca", huge).wantFailure(t, 1, "TB of memory", "mpirun")
}

package cli

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/format/picture"
)

// countStack is a ramp of 12-bit counts, times factor, with noise and one hot pixel, that a dot crosses.
func countStack(factor float64) (stack *picture.Picture, background, dots []float64) {
	const size = 3 * dotRows * dotCols
	random := rand.New(rand.NewPCG(1, 2))
	stack = &picture.Picture{Rows: 3 * dotRows, Cols: dotCols, Channels: 1, Slices: dotFrames, Deep: true, Spacing: picture.Spacing{Y: 0.1, X: 0.1, Unit: "µm"}}
	background, dots = make([]float64, size*dotFrames), make([]float64, size*dotFrames)
	for k := range background {
		if background[k] = factor * float64(1000+50*(k%dotCols)); k%size == dotPixel(k/size) {
			dots[k] = 1
		}
		stack.Pixels = append(stack.Pixels, background[k]+factor*math.Round(600*dots[k]+3*random.NormFloat64()))
	}
	stack.Pixels[0], dots[0] = factor*60000, 1
	return stack, background, dots
}

func writePicture(t *testing.T, path string, p *picture.Picture) {
	t.Helper()
	if err := picture.Write(path, p); err != nil {
		t.Fatal(err)
	}
}

func readStack(t *testing.T, path string) *picture.Picture {
	t.Helper()
	stack, err := picture.ReadStack(path)
	if err != nil {
		t.Fatal(err)
	}
	return stack
}

func TestRPCASplitsAStack(t *testing.T) {
	t.Chdir(t.TempDir())
	for i, c := range []struct {
		extension string
		factor    float64
	}{{".tif", 1.0 / 65535}, {".fits", 1e-17}, {".npy", 1}, {".npy", -1}} {
		stack, background, dots := countStack(c.factor)
		if stack.Native = c.extension != ".tif"; stack.Native {
			stack.Pixels[5] = math.NaN()
		}
		writePicture(t, "h"+c.extension, stack)
		r := onRanks(t, 1+i%2, "rpca", "h"+c.extension, "--low-rank", "x"+c.extension, "--sparse", "z.tif", "--foreground-mask", "mask"+c.extension)
		if r.exitCode != 0 || !strings.Contains(r.stderr, "so the mask marks") {
			t.Fatalf("%v: %+v", c, r)
		}
		x, z := readStack(t, "x"+c.extension), readStack(t, "z.tif")
		wantNear(t, "the background", x.Pixels, background, 20*math.Abs(c.factor))
		wantNear(t, "the mask", readStack(t, "mask"+c.extension).Pixels, dots, 0)
		wantNear(t, "Z", z.Pixels[dotPixel(0):][:1], []float64{600 * c.factor * x.White()}, 30*math.Abs(c.factor)*x.White())
		if x.Slices != dotFrames || x.Native != stack.Native || (c.extension != ".npy" && x.Spacing.X != 0.1) {
			t.Errorf("%v: %d slices of %+v, spaced %v", c, x.Slices, x.Sample, x.Spacing)
		}
	}
	r := execute(t, "rpca", "h.npy", "--start", "2", "--frames", "15", "--low-rank", "shown")
	if shown := readClip(t, "shown"); shown.Frames != 15 || slices.Max(shown.Matrix)-slices.Min(shown.Matrix) < 0.9 || !strings.Contains(r.stderr, "as black") {
		t.Errorf("the frames are not stretched from black to white: %+v", r)
	}
	execute(t, "rpca", "h.fits:0", "--low-rank", "h.fits").wantFailure(t, 1, "is the input")
}

func TestRPCAMaskFollowsTwelveBitsInSixteen(t *testing.T) {
	t.Chdir(t.TempDir())
	stack, _, dots := countStack(1.0 / 65535)
	if err := os.Mkdir("frames", 0o700); err != nil {
		t.Fatal(err)
	}
	for z := range stack.Slices {
		writePicture(t, fmt.Sprintf("frames/f%d.tif", z), stack.Slice(z))
	}
	threshold := solveJSON(t, 0, "rpca", "frames", "--foreground-mask", "mask.tif")["threshold"].(float64)
	if wantNear(t, "the mask", readStack(t, "mask.tif").Pixels, dots, 0); math.Abs(threshold*65535-80) > 5 {
		t.Errorf("the threshold is %v counts, want 0.08 of the ramp's 1000", threshold*65535)
	}
}

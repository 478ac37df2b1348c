package cli

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/testkit/testenv"
	"github.com/spida-solver/spida/model/tv"
)

// drawn returns a picture, or a stack, of the given values. It is an array's unless it is made deep.
func drawn(depth, rows, cols int, value func(z, i, j int) float64) *picture.Picture {
	p := &picture.Picture{Slices: depth, Rows: rows, Cols: cols, Channels: 1, Native: true}
	for k := range p.Depth() * rows * cols {
		p.Pixels = append(p.Pixels, value(k/(rows*cols), k/cols%rows, k%cols))
	}
	return p
}

func changed(p *picture.Picture, f func(v float64) float64) *picture.Picture {
	return p.With(drawn(0, 1, len(p.Pixels), func(_, _, k int) float64 { return f(p.Pixels[k]) }).Pixels)
}

func withNoise(p *picture.Picture, sigma func(v float64) float64) *picture.Picture {
	random := rand.New(rand.NewPCG(2, 3))
	return changed(p, func(v float64) float64 { return v + sigma(v)*random.NormFloat64() })
}

func level(sigma float64) func(float64) float64 { return func(float64) float64 { return sigma } }

func deep(p *picture.Picture) *picture.Picture {
	p.Native, p.Deep = false, true
	return p
}

// restored runs a command that writes x.npy, and returns that and the summary. The warnings must have
// each phrase, and there must be none without one.
func restored(t *testing.T, args string, phrases ...string) (*picture.Picture, map[string]any) {
	t.Helper()
	result := solveJSON(t, 0, strings.Fields(args+" -o x.npy")...)
	warnings := fmt.Sprint(result["warnings"])
	if slices.ContainsFunc(phrases, func(p string) bool { return !strings.Contains(warnings, p) }) || phrases == nil && warnings != "[]" {
		t.Errorf("%s: the warnings are %s, want %q", args, warnings, phrases)
	}
	x, err := picture.ReadStack("x.npy")
	if err != nil {
		t.Fatal(err)
	}
	return x, result
}

func wantGain(t *testing.T, what string, better, worse, truth *picture.Picture, least float64) {
	t.Helper()
	if gain := 20 * math.Log10(floats.Distance(worse.Pixels, truth.Pixels, 2)/floats.Distance(better.Pixels, truth.Pixels, 2)); !(gain >= least) {
		t.Errorf("%s gains %.2f dB, want at least %g", what, gain, least)
	}
}

func disk() *picture.Picture {
	return drawn(0, 64, 64, func(_, i, j int) float64 {
		if math.Hypot(float64(i-30), float64(j-34)) < 18 {
			return 0.6
		}
		return 0.25 + 0.002*float64(j)
	})
}

func TestAnArrayOutsideTheBoxIsNotClipped(t *testing.T) {
	t.Chdir(t.TempDir())
	signed := changed(disk(), func(v float64) float64 { return v - 0.4 })
	savePicture(t, "signed.npy", withNoise(signed, level(0.05)))
	free, _ := restored(t, "denoise signed.npy", "not held between 0 and 1")
	asked, _ := restored(t, "denoise signed.npy --no-box")
	held, _ := restored(t, "denoise signed.npy --no-box=false")
	if wantGain(t, "dropping the box", free, held, signed, 12); !slices.Equal(free.Pixels, asked.Pixels) {
		t.Error("the result is not that of --no-box")
	}
	// Faint data in other units are mostly noise.
	savePicture(t, "faint.npy", withNoise(disk(), level(3)))
	restored(t, "denoise faint.npy", "not held between 0 and 1")
	// Noise about black and white, and a marker, do not count.
	spilt := withNoise(changed(signed, func(v float64) float64 { return math.Ceil(v) }), level(0.2))
	spilt.Pixels[5], spilt.Pixels[900] = -9999, -9999
	savePicture(t, "spilt.npy", spilt)
	if x, _ := restored(t, "denoise spilt.npy --lambda 5", ""); slices.Min(x.Pixels) < 0 {
		t.Error("the box is dropped for noise")
	}
}

func TestPaddingHidesNoNoise(t *testing.T) {
	t.Chdir(t.TempDir())
	noisy := withNoise(disk(), level(0.05))
	for _, inside := range []func(i, j int) bool{
		func(i, j int) bool { return min(i, j) >= 0 && max(i, j) < 64 },
		func(i, j int) bool { return math.Hypot(float64(i-32), float64(j-32)) < 30 },
	} {
		savePicture(t, "padded.png", deep(drawn(0, 128, 128, func(_, i, j int) float64 {
			if !inside(i-32, j-32) {
				return 0
			}
			return noisy.Pixels[(i-32)*64+j-32]
		})))
		if _, result := restored(t, "denoise padded.png", "constant padding"); math.Abs(result["noise"].(float64)-0.05) > 0.008 {
			t.Errorf("the noise is put at %v, want 0.05", result["noise"])
		}
	}
}

func TestMeasuredKernelsAreCleaned(t *testing.T) {
	t.Chdir(t.TempDir())
	psf, _ := tv.GaussianPSF(1.5)
	placed := func(side, right int, height float64) *picture.Picture {
		return drawn(0, side, side, func(_, i, j int) float64 {
			if i, j = i-side/2+6, j-side/2+6-right; min(i, j) < 0 || max(i, j) > 12 {
				return 0
			}
			return height * psf.Weights[13*i+j]
		})
	}
	savePicture(t, "b.npy", withNoise(convolved(disk(), psf), level(0.005)))
	savePicture(t, "bead.npy", withNoise(changed(placed(33, 0, 43000), func(v float64) float64 { return v + 100 }), level(2)))
	savePicture(t, "wide.npy", placed(64, 0, 1))
	savePicture(t, "aside.npy", placed(19, 3, 1))
	savePicture(t, "tail.npy", drawn(0, 21, 21, func(_, i, j int) float64 { return 1 / float64(1+(i-10)*(i-10)+(j-10)*(j-10)) }))
	exact, want := restored(t, "deblur b.npy --psf gaussian:1.5")
	bead, _ := restored(t, "deblur b.npy --psf bead.npy", "camera's offset")
	wantGain(t, "a bead's kernel", bead, exact, disk(), -0.7)
	if _, got := restored(t, "deblur b.npy --psf wide.npy", "64×64 to 13×13"); got["iterations"] != want["iterations"] {
		t.Errorf("a padded kernel takes %v iterations, and the bare one %v", got["iterations"], want["iterations"])
	}
	restored(t, "deblur b.npy --psf aside.npy", "+3.0 columns")
	restored(t, "deblur b.npy --psf tail.npy --lambda 50")
}

func TestFaintStarsKeepTheirFlux(t *testing.T) {
	t.Chdir(t.TempDir())
	psf, _ := tv.GaussianPSF(1.5)
	const sky, faintest = 300, 1130 // It peaks at 4.6 times the noise.
	stars := drawn(0, 72, 72, func(_, i, j int) float64 {
		if i%22 == 14 && j%22 == 14 {
			return sky + faintest*math.Pow(1.8, float64(i/22*3+j/22))
		}
		return sky
	})
	savePicture(t, "stars.tif", deep(changed(withNoise(convolved(stars, psf), math.Sqrt), func(v float64) float64 { return v / 65535 })))
	flux := func(p *picture.Picture, j int) float64 {
		return 65535*floats.Sum(p.Crop(10, j-4, 9, 9).Pixels) - 81*sky
	}
	for _, options := range []string{"", " --noise-model poisson"} {
		x, result := restored(t, "deblur stars.tif --psf gaussian:1.5"+options, "")
		for _, j := range []int{14, 36, 58} {
			if kept := flux(x, j) / flux(loadPicture(t, "stars.tif"), j); kept < 0.75 || result["iterations"].(float64) > 3000 {
				t.Errorf("%q: the star in column %d keeps %.2f of its flux, after %v iterations", options, j, kept, result["iterations"])
			}
		}
	}
}

func TestOtherNoiseIsNamedAndRemoved(t *testing.T) {
	t.Chdir(t.TempDir())
	random := rand.New(rand.NewPCG(1, 1))
	savePicture(t, "dead.npy", changed(withNoise(disk(), level(0.01)), func(v float64) float64 {
		return map[bool]float64{true: float64(random.IntN(2)), false: v}[random.IntN(20) == 0]
	}))
	plain, _ := restored(t, "denoise dead.npy", "--noise-model impulse")
	robust, _ := restored(t, "denoise dead.npy --noise-model impulse")
	wantGain(t, "the impulse model", robust, plain, disk(), 15)

	truth := drawn(0, 64, 64, func(_, i, j int) float64 { return 100 + 900*float64((i/16+j/16)%4) })
	savePicture(t, "counts.tif", deep(changed(withNoise(truth, func(v float64) float64 { return math.Sqrt(4 * (v + 50)) }),
		func(v float64) float64 { return max(v+50, 0) / 65535 })))
	plain, _ = restored(t, "denoise counts.tif", "--noise-model poisson")
	counted, result := restored(t, "denoise counts.tif --noise-model poisson --background 50")
	truth = changed(truth, func(v float64) float64 { return v / 65535 })
	if wantGain(t, "the Poisson model", counted, plain, truth, 2); math.Abs(result["gain"].(float64)-4) > 1 {
		t.Errorf("the gain is put at %v, want 4", result["gain"])
	}
}

func TestLinearLightUndoesALens(t *testing.T) {
	t.Chdir(t.TempDir())
	psf, _ := tv.DiskPSF(3)
	truth := drawn(0, 48, 48, func(_, i, j int) float64 { return 0.2 + 0.7*float64((i/8+j/12)%2) })
	light := convolved(changed(truth, func(v float64) float64 { return math.Pow((v+0.055)/1.055, 2.4) }), psf)
	savePicture(t, "b.npy", withNoise(changed(light, func(v float64) float64 { return 1.055*math.Pow(v, 1/2.4) - 0.055 }), level(0.003)))
	plain, _ := restored(t, "deblur b.npy --psf disk:3", "")
	linear, _ := restored(t, "deblur b.npy --psf disk:3 --linear-light")
	wantGain(t, "linear light", linear, plain, truth, 10)
}

func TestStacksAreOneVolume(t *testing.T) {
	t.Chdir(t.TempDir())
	ball := drawn(12, 24, 24, func(z, i, j int) float64 {
		return 0.3 + 0.4*min(max(8-math.Hypot(2*float64(z-6), math.Hypot(float64(i-12), float64(j-12))), 0), 1)
	})
	noisy := withNoise(ball, level(0.1))
	noisy.Spacing = picture.Spacing{Z: 0.2, Y: 0.1, X: 0.1, Unit: "um"}
	savePicture(t, "ball.tif", noisy)
	savePicture(t, "mask.npy", drawn(0, 24, 24, func(_, i, _ int) float64 { return float64(i / 23) }))
	savePicture(t, "kernel.npy", drawn(3, 1, 1, func(z, _, _ int) float64 { return float64(1 + 20*(z%2)) }))
	restored(t, "denoise ball.tif", "--stack reads all 12")
	whole, _ := restored(t, "denoise ball.tif --stack", "--spacing 0.2,0.1,0.1")
	given, _ := restored(t, "denoise ball.tif --stack --spacing 2,1,1")
	wantGain(t, "the stack", whole, noisy, ball, 10)
	wantGain(t, "the spacing as a flag", given, whole, ball, -0.01)
	sharp, _ := restored(t, "deblur ball.tif --stack --psf kernel.npy --spacing 2,1,1")
	wantGain(t, "deblurring", sharp, noisy, ball, 8)
	restored(t, "deblur ball.tif --stack --psf gaussian:0.5", "0.25 slices")
	if _, result := restored(t, "inpaint ball.tif --stack --mask mask.npy --prior tgv", "spacing"); result["missing_pixels"] != 12*24.0 {
		t.Errorf("%v pixels are missing", result["missing_pixels"])
	}
	for args, phrase := range map[string]string{
		"--spacing 1,1,1": "needs --stack", "--stack --spacing 1,0,1": "three numbers", "--gain 2": "need --noise-model poisson", "--prior tvg": "tv, tgv",
	} {
		execute(t, strings.Fields("denoise ball.tif "+args)...).wantFailure(t, 2, phrase)
	}
	execute(t, "deblur", "ball.tif", "--psf", "gaussian:1,1,1").wantFailure(t, 1, "no stack")
	execute(t, "denoise", "ball.tif", "--stack", "--method", "pdhg").wantFailure(t, 1, "use the default")
}

func TestDeblurARealStack(t *testing.T) {
	if testing.Short() {
		t.Skip("solves at full size")
	}
	file := func(name string) string { return testenv.Data(t, "volumes/bars_"+name+".tif") }
	object, err := picture.ReadStack(file("actual"))
	if err != nil {
		t.Fatal(err)
	}
	args := fmt.Sprint("deblur ", file("data"), " --psf ", file("kernel"), " --stack --boundary periodic --noise-model poisson")
	t.Chdir(t.TempDir())
	if x, result := restored(t, args, ""); stat.Correlation(x.Pixels, object.Pixels, nil) < 0.7 || result["iterations"].(float64) > 1200 {
		t.Errorf("the correlation is %.3f after %v iterations", stat.Correlation(x.Pixels, object.Pixels, nil), result["iterations"])
	}
}

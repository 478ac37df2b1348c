package tv

import (
	"math"
	"testing"

	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

func TestKernelShapes(t *testing.T) {
	const third = 1.0 / 3
	side := (math.Pi - 2) / (4 * math.Pi) // of a disk through the corners of the middle pixel
	for name, c := range map[string]struct{ got, want PSF }{
		"box":        {must(BoxPSF(2)), PSF{2, 2, []float64{0.25, 0.25, 0.25, 0.25}}},
		"disk":       {must(DiskPSF(math.Sqrt2 / 2)), PSF{3, 3, []float64{0, side, 0, side, 2 / math.Pi, side, 0, side, 0}}},
		"tiny disk":  {must(DiskPSF(1e-300)), PSF{1, 1, []float64{1}}},
		"tiny sigma": {must(GaussianPSF(1e-300)), PSF{1, 1, []float64{1}}},
		"horizontal": {must(MotionPSF(3, 180)), PSF{1, 3, []float64{third, third, third}}},
		"vertical":   {must(MotionPSF(2, -90)), PSF{3, 1, []float64{0.25, 0.5, 0.25}}},
	} {
		if c.got.Rows != c.want.Rows || c.got.Cols != c.want.Cols {
			t.Errorf("%s is %d×%d", name, c.got.Rows, c.got.Cols)
		}
		simdtest.Close(t, name, c.got.Weights, c.want.Weights, 1e-8)
	}
}

func TestKernelMoments(t *testing.T) {
	moments := func(p PSF) (m [5]float64) {
		for at, w := range p.Weights {
			x, y := float64(at%p.Cols-p.Cols/2), float64(p.Rows/2-at/p.Cols)
			m = [5]float64{m[0] + w*x, m[1] + w*y, m[2] + w*x*x, m[3] + w*y*y, m[4] + w*x*y}
		}
		return m
	}
	const line = 41 * 41 / 12.0
	for name, c := range map[string][2][5]float64{
		"gaussian": {moments(must(GaussianPSF(2.5))), {0, 0, 6.25, 6.25, 0}},
		"disk":     {moments(must(DiskPSF(10))), {0, 0, 25, 25, 0}},
		"motion":   {moments(must(MotionPSF(41, 30))), {0, 0, line * 3 / 4, line / 4, line * math.Sqrt(3) / 4}},
	} {
		simdtest.Close(t, name, c[0][:], c[1][:], 0.02)
	}
}

func TestAbsurdKernelsAreRefused(t *testing.T) {
	for _, size := range []float64{0, -1, 1e9, math.NaN(), math.Inf(1)} {
		for name, build := range map[string]func() (PSF, error){
			"gaussian": func() (PSF, error) { return GaussianPSF(size) },
			"disk":     func() (PSF, error) { return DiskPSF(size) },
			"motion":   func() (PSF, error) { return MotionPSF(size, 0) },
			"angle":    func() (PSF, error) { return MotionPSF(3, size*math.Inf(1)) },
			"box":      func() (PSF, error) { return BoxPSF(int(min(size, 1e9))) },
		} {
			if _, err := build(); err == nil {
				t.Errorf("%s takes %g", name, size)
			}
		}
	}
}

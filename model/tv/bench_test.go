package tv

import (
	"testing"
)

// BenchmarkStep times a step of the default method, and reports the bytes that its three
// passes read and write.
func BenchmarkStep(b *testing.B) {
	psf := must(DiskPSF(4))
	for _, size := range []struct {
		name                 string
		rows, cols, channels int
	}{{"small", 512, 512, 1}, {"large", 3000, 4000, 3}} {
		for _, c := range []struct {
			name string
			testCase
			planes float64
		}{
			{"denoise", testCase{denoising, Problem{}}, 5 + 2 + 7},
			{"periodic", testCase{deblurring, Problem{PSF: psf, Boundary: Periodic}}, 5 + 4 + 9},
			{"deblur", testCase{deblurring, Problem{PSF: psf}}, 9 + 4 + 15},
		} {
			b.Run(size.name+"/"+c.name, func(b *testing.B) {
				c.Image, c.Lambda = drawing(size.rows, size.cols, size.channels), 100
				m := must(newModel(c.task, c.Problem))
				s, st := newScheme(m, new(iterates[float32])), steps{fit: 100, field: 30, pixel: 3, relax: 1.5}
				s.begin(m.problem.Image)
				s.step(st)
				for b.Loop() {
					s.step(st)
				}
				b.ReportMetric(c.planes*float64(4*len(c.Image.Pixels)), "bytes-moved")
			})
		}
	}
}

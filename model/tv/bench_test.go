package tv

import (
	"testing"
)

// BenchmarkStep times a step of the default method, and reports what its floor is made of: the bytes
// that its three passes read and write, the bytes that they touch, and its arithmetic.
func BenchmarkStep(b *testing.B) {
	psf := must(DiskPSF(4))
	for _, size := range []struct {
		name                 string
		rows, cols, channels int
	}{{"small", 512, 512, 1}, {"large", 3000, 4000, 3}} {
		for _, c := range []struct {
			name string
			testCase
			moved, held float64 // in planes
		}{
			{"denoise", testCase{denoising, Problem{}}, 5 + 2 + 7, 5},
			{"periodic", testCase{deblurring, Problem{PSF: psf, Boundary: Periodic}}, 5 + 4 + 9, 6},
			{"deblur", testCase{deblurring, Problem{PSF: psf}}, 9 + 4 + 15, 9},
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
				plane := float64(4 * len(c.Image.Pixels))
				b.ReportMetric(c.moved*plane, "bytes-moved")
				b.ReportMetric(c.held*plane, "bytes-held")
			})
		}
	}
}

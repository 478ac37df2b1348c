package tv

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// pixelCost is Σ weightᵢ/2·(zᵢ − bᵢ)² on a box, with z = x/unit.
type pixelCost struct {
	weights, b []float64
	box        interval
	unit       float64
}

func (pixelCost) Value([]float64) float64 { return math.NaN() }

func (f pixelCost) Prox(dst, v []float64, step float64) {
	for i := range dst {
		pull := step * f.weights[i] / (f.unit * f.unit)
		dst[i] = f.unit * f.box.clip((v[i]/f.unit+pull*f.b[i])/(1+pull))
	}
}

func matrixOf(a linop.Operator) *mat.Dense {
	rows, cols := a.Dims()
	m, unit := mat.NewDense(cols, rows, nil), make([]float64, cols)
	for j := range cols {
		unit[j] = 1
		a.Apply(m.RawRowView(j), unit)
		unit[j] = 0
	}
	return mat.DenseCopyOf(m.T())
}

// primalKernel builds one channel's Type II kernel as a dense matrix, from its description.
func primalKernel(m *model, s steps) linop.Operator {
	n, gram := m.fftRows*m.fftCols, func(a linop.Operator) linop.Operator { return linop.Compose(linop.Adjoint(a), a) }
	padded := matrixOf(linop.Scale(gram(linop.Gradient(linop.Periodic, m.fftRows, m.fftCols)), s.field))
	add := func(i, j int, v float64) { padded.Set(i, j, padded.At(i, j)+v) }
	for i := range n {
		add(i, i, s.pixel)
	}
	if m.task == deblurring {
		blur := linop.Convolution(m.psf.Weights, []int{m.psf.Rows, m.psf.Cols}, linop.Periodic, m.fftRows, m.fftCols)
		padded.Add(padded, matrixOf(linop.Scale(gram(blur), s.fit)))
	}
	for j := 0; j < m.fftCols && m.task != deblurring; j++ {
		last := n - m.fftCols + j // Columns do not wrap round, and the first row is heavier.
		add(j, j, -s.field)
		add(last, last, -s.field)
		add(j, last, s.field)
		add(last, j, s.field)
		for k := range m.fftCols {
			d := s.field*roughness(k, m.fftCols) + s.pixel + s.fit
			for l := range m.fftCols {
				add(j, l, (math.Sqrt(d*d+4*d*s.field)-d)/2*math.Cos(2*math.Pi*float64(k*(j-l))/float64(m.fftCols))/float64(m.fftCols))
			}
		}
		for i := j; i < n; i += m.fftCols {
			add(i, i, s.fit)
		}
	}
	var inverse, kernel mat.Dense
	must(0, inverse.Inverse(padded))
	crop := matrixOf(linop.Crop([]int{0, 0}, []int{m.fftRows - m.rows, m.fftCols - m.cols}, m.fftRows, m.fftCols))
	kernel.Product(crop, &inverse, crop.T())
	must(0, kernel.Inverse(mat.DenseCopyOf(&kernel)))
	return linop.Dense(m.rows*m.cols, m.rows*m.cols, kernel.RawMatrix().Data)
}

// generalForm states the scheme for spida.Solve. Each block of A is scaled by the root of its step.
func generalForm(m *model, s steps) spida.Problem {
	n, fit := m.rows*m.cols*m.channels, newFidelity(m)
	operators := []linop.Operator{linop.Scale(m.differences(), math.Sqrt(s.field))}
	functions := []prox.Block{{Function: prox.L2InfBall(1/math.Sqrt(s.field), 2*m.channels), Size: 2 * n}}
	if m.separate {
		functions[0].Function = prox.Box(-1/math.Sqrt(s.field), 1/math.Sqrt(s.field))
	}
	dualise := func(a linop.Operator, step float64, cost pixelCost) {
		cost.unit = math.Sqrt(step)
		operators = append(operators, linop.Scale(a, cost.unit))
		functions = append(functions, prox.Block{Function: prox.Conjugate(cost), Size: len(cost.b)})
	}
	weights, problem := make([]float64, len(fit.b)), spida.Problem{}
	for i := range weights {
		if m.known(i % (m.rows * m.cols)) {
			weights[i] = m.lambda
		}
	}
	switch {
	case m.task == inpainting:
		dualise(linop.Identity(n), s.pixel, pixelCost{weights: weights, b: fit.b, box: unbounded})
	case m.hasMargin():
		dualise(fit.k, s.fit, pixelCost{weights: weights, b: fit.b, box: unbounded})
	default: // With λKᵀK in the kernel, linearising the data term is exact.
		problem.Smooth = fit
	}
	if m.task != inpainting {
		dualise(linop.Identity(n), s.pixel, pixelCost{weights: make([]float64, n), b: make([]float64, n), box: unitBox})
	}
	problem.A, problem.G = linop.VStack(operators...), prox.Separable(functions...)
	problem.PrimalKernel = bregman.Matrix(m.eachChannel(func() linop.Operator { return primalKernel(m, s) }))
	return problem
}

func fusedIterate[T simd.Float](m *model, start Image, s steps, count int) []float64 {
	scheme := newScheme(m, new(iterates[T]))
	scheme.begin(start)
	for range count {
		scheme.step(steps{s.fit * m.scale, s.field * m.scale, s.pixel * m.scale, 1, 0})
	}
	x := newImage(m.rows, m.cols, m.channels)
	for c := range m.channels {
		for i := range m.rows {
			widen(x.row(c, i), scheme.line(scheme.x, i, c), m.ranges[c].centre(), m.scale, unbounded)
		}
	}
	return x.Pixels
}

func TestFusedStepFollowsTheGeneralOne(t *testing.T) {
	if testing.Short() {
		t.Skip("the dense kernels are too slow for -short")
	}
	// The images are taller than a band in both precisions, and leave the box on both sides.
	grey, colour, psf := noisy(drawing(34, 7, 1), 0.2), noisy(drawing(33, 3, 3), 0.3), PSF{2, 3, []float64{1, 2, 0, 4, 1, 3}}
	clipped := mapped(grey, unitBox.clip)
	for name, c := range map[string]testCase{
		"periodic":    {deblurring, Problem{Image: grey, PSF: psf, Boundary: Periodic}},
		"margin":      {deblurring, Problem{Image: grey.crop(0, 0, 32, 5), PSF: psf}},
		"colour":      {deblurring, Problem{Image: colour, PSF: psf, Boundary: Periodic}},
		"denoise":     {denoising, Problem{Image: grey}},
		"anisotropic": {denoising, Problem{Image: grey, Anisotropic: true}},
		"inpaint":     {inpainting, Problem{Image: clipped, Missing: scattered(grey, 0.4)}},
	} {
		t.Run(name, func(t *testing.T) {
			const count = 6
			c.Lambda = 30
			m, s := must(newModel(c.task, c.Problem)), steps{fit: 30, field: 4, pixel: 3}
			if m.task == inpainting {
				s.fit = 0
			} else if m.hasMargin() {
				s.fit = 11
			}
			start := must(m.start(nil))
			var want []float64
			settings := m.generalSettings(spida.Settings{Method: SPIDAI, Steps: spida.Steps{Gamma: 1, Mu: 1}, MaxIter: count}, start, 0)
			settings.Observe = func(_ int, x, _ []float64) { want = append(want[:0], x...) }
			must(spida.Solve(t.Context(), generalForm(m, s), settings))
			simdtest.EachPath(t, func(t *testing.T) {
				simdtest.Close(t, "float64", fusedIterate[float64](m, start, s, count), want, 1e-8)
				simdtest.Close(t, "float32", fusedIterate[float32](m, start, s, count), want, 1e-5)
			})
		})
	}
}

func TestStepsDoNotAllocate(t *testing.T) {
	for name, c := range smallCases() {
		m := must(newModel(c.task, c.Problem))
		stepper := newTuned(m, must(m.start(nil)), 0)
		round := func() { // AllocsPerRun calls it once more, to warm up.
			for due := false; !due; {
				due = stepper.Step()
			}
			stepper.plan(1)
		}
		if allocations := testing.AllocsPerRun(1, round); allocations > 0 {
			t.Errorf("%s: %v allocations", name, allocations)
		}
	}
}

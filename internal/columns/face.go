package columns

import (
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// faceSteps bounds the conjugate gradient steps between two sweeps.
const faceSteps = 60

// A Face is the lasso with the support of x fixed, and |xⱼ| replaced by its second-order expansion.
// For a real x that is a least-squares problem, exact until a sign changes. Preconditioned conjugate
// gradients solve it, each step in one read of the support's columns, on all threads.
type Face struct {
	set    *Set
	active []int32
	lambda float64

	// These are on the support. unit is xⱼ/|xⱼ|, and bend is the curvature of λ|xⱼ| across it.
	unit, bend, move, descent []float64
	search                    iterate.Conjugator
	// r is the residual at x + move, pull is A·descent, and image is A·direction.
	r, pull, image []float64

	shards int
	sums   [maxScatterShards]struct{ size, violation float64 }
}

// Descend minimises on the face of x, whose residual is r, until the violation is within goal·λ or too
// many signs have changed. It moves x and r there, with zeros for changed signs, if that lowers the
// objective.
func (f *Face) Descend(set *Set, x, r []float64, lambda, goal float64) {
	f.Begin(set, x, r, lambda)
	for range faceSteps {
		size, violation := f.Gradient()
		set.Charge(float64(len(f.active)))
		if violation <= goal*f.lambda {
			break
		}
		simd.Axpby(f.image, 1, f.pull, f.search.Turn(f.descent, size), f.image)
		length := size / f.curvature()
		if !finite(length) {
			break
		}
		simd.Axpy(f.move, length, f.search.Direction)
		simd.Axpy(f.r, length, f.image)
		if f.overshoot(x) > length*size { // Undoing it would cost more than this step has gained.
			break
		}
	}
	if f.project(x, r) < 0 {
		copy(r, f.r)
		for n, i := range f.active {
			x[i] += f.move[n]
		}
	}
}

// Begin makes f the face of x.
func (f *Face) Begin(set *Set, x, r []float64, lambda float64) {
	a := set.a
	f.search.Size = 0
	f.set, f.lambda, f.active = set, lambda, set.Support(f.active[:0], x)
	for _, v := range [...]*[]float64{&f.unit, &f.bend, &f.move, &f.descent} {
		*v = vector.Resized((*v)[:0], len(f.active))
	}
	f.r, f.pull, f.image = append(f.r[:0], r...), vector.Resized(f.pull, a.Rows), vector.Resized(f.image[:0], a.Rows)
	for n := 0; n < len(f.active); n += a.Width {
		re, im := a.At(x, int(f.active[n]))
		size := a.Modulus(re, im)
		a.SetAt(f.unit, n, re/size, im/size)
		f.bend[n] = f.lambda / size
	}
	f.shards = f.set.scatterShards(len(f.active))
}

// across returns the part of the entry of v at n that is at a right angle to x'a.
func (f *Face) across(v []float64, n int) float64 { return f.unit[n]*v[n+1] - f.unit[n+1]*v[n] }

// Gradient sets descent to minus the preconditioned gradient, and pull to its image. It returns the
// gradient's squared size in the preconditioner's norm, and its largest entry.
func (f *Face) Gradient() (size, violation float64) {
	f.set.partials.begin(f.pull, f.shards)
	faceTask.Run(f.shards, f)
	f.set.partials.end()
	for _, sum := range f.sums[:f.shards] {
		size, violation = size+sum.size, max(violation, sum.violation)
	}
	return size, violation
}

var faceTask = parallel.NewTask(func(args **Face, shard int) {
	f := *args
	p, r := f.set.a, reader{set: f.set, v: f.r, sum: f.set.partials.cleared(shard)}
	lo, hi := parallel.Span(len(f.active), f.shards, shard, p.Width)
	var size, violation float64
	var slopes [denseBatch]float64
	for batch := f.set.batch(); lo < hi; lo += batch {
		end := min(lo+batch, hi)
		r.read(slopes[:], f.active[lo:end])
		for n := lo; n < end; n += p.Width {
			i := f.active[n]
			re, im, step := slopes[n-lo]+f.lambda*f.unit[n], 0.0, f.set.Scale[i]*f.set.Scale[i]
			f.descent[n] = -step * re
			if p.Width == 2 {
				cos, sin, bent := f.unit[n], f.unit[n+1], f.bend[n]*f.across(f.move, n)
				re, im = re-bent*sin, slopes[n+1-lo]+f.lambda*sin+bent*cos
				along, across := step*(cos*re+sin*im), (cos*im-sin*re)/(1/step+f.bend[n])
				f.descent[n], f.descent[n+1] = across*sin-along*cos, -across*cos-along*sin
				r.add(i+1, f.descent[n+1])
				size -= f.descent[n+1] * im
			}
			r.add(i, f.descent[n])
			size -= f.descent[n] * re
			if v := p.Modulus(re, im); v > violation {
				violation = v
			}
		}
	}
	r.flush()
	f.sums[shard].size, f.sums[shard].violation = size, violation
})

// curvature returns the second derivative along the direction.
func (f *Face) curvature() float64 {
	sum := simd.SumSquares(f.image)
	for n := 0; f.set.a.Width == 2 && n < len(f.active); n += 2 {
		across := f.across(f.search.Direction, n)
		sum += f.bend[n] * across * across
	}
	return sum
}

// along returns the part of the entry of x + move at n that is in the direction of x'a.
// It is negative where the sign has changed.
func (f *Face) along(x []float64, n int) float64 {
	i := f.active[n]
	part := f.unit[n] * (x[i] + f.move[n])
	if f.set.a.Width == 2 {
		part += f.unit[n+1] * (x[i+1] + f.move[n+1])
	}
	return part
}

// overshoot returns Σ ‖aⱼxⱼ‖² over the entries of x + move whose signs have changed.
func (f *Face) overshoot(x []float64) (sum float64) {
	for n := 0; n < len(f.active); n += f.set.a.Width {
		if part := f.along(x, n); part < 0 {
			part /= f.set.Scale[f.active[n]]
			sum += part * part
		}
	}
	return sum
}

// project makes the move end at zero wherever a sign has changed. It returns what the move then adds
// to the objective at x, whose residual is r.
func (f *Face) project(x, r []float64) (change float64) {
	p := f.set.a
	for n := 0; n < len(f.active); n += p.Width {
		if f.along(x, n) < 0 {
			for k, i := range f.active[n : n+p.Width] {
				f.set.columns[i].addTo(f.r, -x[i]-f.move[n+k])
				f.move[n+k] = -x[i]
			}
		}
		re, im := p.At(x, int(f.active[n]))
		moveRe, moveIm := p.At(f.move, n)
		change += f.lambda * p.Growth(re, im, moveRe, moveIm)
	}
	simd.Axpby(f.image, 1, f.r, -1, r)
	// Near the optimum the change is lost in rounding, and the move is still good.
	return change + simd.Dot(f.image, r) + simd.SumSquares(f.image)/2 - 1e-14*simd.SumSquares(r)
}

package prox

import (
	"errors"
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// LogSumExp returns f(x) = log Σ exp(xᵢ). Its conjugate is Σ yᵢ log yᵢ on the simplex y ≥ 0, Σyᵢ = 1.
func LogSumExp() SmoothFunction {
	p := &pair{primal: &logSumExp{}, dual: &simplexEntropy{simplex{radius: 1}}, check: func(n int) error {
		if n == 0 {
			return errors.New("the logarithm of a sum needs at least one term")
		}
		return nil
	}}
	return smoothPair{p, softmax, constant(0.5)}
}

type logSumExp struct{ work workspace }

func softmax(dst, x []float64) {
	top := maxOf(x)
	for i, v := range x {
		dst[i] = math.Exp(v - top)
	}
	simd.Scale(dst, 1/simd.Sum(dst), dst)
}

func (*logSumExp) Value(x []float64) float64 {
	top, sum := maxOf(x), 0.0
	for _, v := range x {
		sum += math.Exp(v - top)
	}
	return top + math.Log(sum)
}

func (f *logSumExp) Prox(dst, v []float64, step float64) {
	scratch := f.work.Get()
	defer f.work.Put(scratch)
	slope := vector.Resize(scratch, len(v))
	softmaxAtProx(slope, v, 1, step)
	simd.Axpby(dst, 1, v, -step, slope)
}

// softmaxAtProx writes the gradient p at the proximal point of scale·v. With w = step·p, each wᵢ + log wᵢ is
// scale·vᵢ plus one level. The sum of the w is convex in the level, so Newton's method descends to Σw = step.
func softmaxAtProx(p, v []float64, scale, step float64) {
	top, level := maxOf(v), step+math.Log(step)
	for range 2 * maxNewton {
		var sum, slope float64
		for i, x := range v {
			p[i] = wrightOmega(scale*(x-top) + level)
			sum, slope = sum+p[i], slope+p[i]/(1+p[i])
		}
		change := (sum - step) / slope
		if sum < 1 { // the sum is nearly exponential in the level, and its logarithm nearly linear
			change = math.Log(sum/step) * sum / slope
		}
		if !(math.Abs(change) > newtonClose*max(1, step/slope)) {
			for i, w := range p {
				p[i] -= change * w / (1 + w)
			}
			break
		}
		level -= change
	}
	simd.Scale(p, 1/simd.Sum(p), p)
}

func (*logSumExp) expandCones(to *expand.Builder, x expand.Vector) {
	t, terms := to.Level(1), to.New(x.Len())
	to.Within(terms.Sum(), -inf, 1)
	to.Exponential(x.Minus(t.Repeat(x.Len())), ones(x), terms)
}

type simplexEntropy struct{ domain simplex }

func (s *simplexEntropy) Value(y []float64) float64 {
	sum := s.domain.Value(y)
	for _, v := range y {
		if v > 0 {
			sum += v * math.Log(v)
		}
	}
	return sum
}

func (s *simplexEntropy) Prox(dst, v []float64, step float64) {
	scratch := s.domain.work.Get()
	defer s.domain.work.Put(scratch)
	p := vector.Resize(scratch, len(v))
	softmaxAtProx(p, v, 1/step, 1/step)
	copy(dst, p)
}

func (*simplexEntropy) expandCones(to *expand.Builder, y expand.Vector) {
	to.Within(y.Sum(), 1, 1)
	entropy{}.expandCones(to, y)
}

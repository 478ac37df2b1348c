package prox

import "math"

// A sample is a function's value at a point.
type sample struct{ at, value float64 }

// narrow closes in on the root of a decreasing function, between a sample above zero and one that
// is not. It returns a point at which the function is not above zero. floor is the size below which the
// root's error is judged absolutely. This is Chandrupatla's method (Adv. Eng. Softw. 28, 1997).
func narrow(f func(float64) float64, a, b sample, floor float64) float64 {
	share := a.value / (a.value - b.value)
	for range 200 {
		least := 0x1p-52 * max(math.Abs(a.at), math.Abs(b.at), floor) / math.Abs(b.at-a.at)
		if !(least < 0.5) || a.value == 0 || b.value == 0 {
			break
		}
		if math.IsNaN(share) {
			share = 0.5
		}
		at := a.at + min(max(share, least), 1-least)*(b.at-a.at)
		next, c := sample{at, f(at)}, a
		if (next.value > 0) != (a.value > 0) {
			b, c = a, b
		}
		a, share = next, 0.5
		xi, phi := (a.at-b.at)/(c.at-b.at), (a.value-b.value)/(c.value-b.value)
		if phi*phi < xi && (1-phi)*(1-phi) < 1-xi { // the inverse parabola through the three is monotone
			share = a.value/(b.value-a.value)*c.value/(b.value-c.value) +
				(c.at-a.at)/(b.at-a.at)*a.value/(c.value-a.value)*b.value/(c.value-b.value)
		}
	}
	if a.value > 0 || b.value == 0 {
		return b.at
	}
	return a.at
}

// The range in which a positive root is sought.
const leastRoot, mostRoot = 0x1p-330, 0x1p330

// positiveZero returns where a decreasing function of a positive number falls to zero, or the end of the
// range if it does not. It brackets the root by ever longer strides from the guess.
func positiveZero(f func(float64) float64, guess float64) float64 {
	guess = min(max(guess, leastRoot), mostRoot)
	lo := sample{guess, f(guess)}
	hi := lo
	for stride := 4.0; !(lo.value > 0); stride *= stride {
		if lo.at == leastRoot || math.IsNaN(lo.value) {
			return lo.at
		}
		at := max(lo.at/stride, leastRoot)
		lo, hi = sample{at, f(at)}, lo
	}
	for stride := 4.0; hi.value > 0; stride *= stride {
		if hi.at == mostRoot {
			return hi.at
		}
		at := min(hi.at*stride, mostRoot)
		lo, hi = hi, sample{at, f(at)}
	}
	for hi.at > 16*lo.at {
		at := math.Sqrt(lo.at * hi.at)
		if middle := (sample{at, f(at)}); middle.value > 0 {
			lo = middle
		} else {
			hi = middle
		}
	}
	return narrow(f, lo, hi, 0)
}

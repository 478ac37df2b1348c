package barrier

import "math"

// power is the surface g = p^α·q^(1−α), which bounds the cone |r| ≤ g. Its barrier is that of Chares,
// "Cones and interior-point algorithms for structured convex optimization" (2009).
type power float64

func (power) order() [3]int { return [3]int{2, 0, 1} }

func (c power) centre() vec3 { return vec3{0, math.Sqrt(1 + float64(c)), math.Sqrt(2 - float64(c))} }

func (c power) mean(p, q float64) float64 { return q * math.Exp(float64(c)*math.Log(p/q)) }

func (c power) at(p, q float64) patch {
	alpha, beta, g := float64(c), 1-float64(c), c.mean(p, q)
	k := alpha * beta * g
	return patch{g: g, gp: alpha * g, gq: beta * g, k: k, kp: alpha * k, kq: beta * k, weightP: beta, weightQ: alpha, twoSided: true}
}

// shadow solves 2α·log(1 + av) + 2β·log(1 + bv) − log(1 + v) = margin for v = (g² − r²)/r². It takes
// Newton steps in log(1 + v), in which the slope stays near the range from 1 to 2.
func (c power) shadow(z vec3) (vec3, bool) {
	alpha, beta := float64(c), 1-float64(c)
	if !(z[1] > 0 && z[2] > 0) {
		return vec3{}, false
	}
	margin := 2 * (alpha*math.Log(z[1]*beta/(z[2]*alpha)) + math.Log(z[2]/(beta*math.Abs(z[0]))))
	const flat = 200
	switch {
	case !(margin > 0):
		return vec3{}, false
	case margin > flat:
		return vec3{0, (1 + alpha) / z[1], (1 + beta) / z[2]}, true
	}
	a, b := (1+alpha)/(2*alpha), (1+beta)/(2*beta)
	y := max(margin/2, margin-1)
	v := math.Expm1(y)
	for range 20 {
		miss := 2*alpha*math.Log1p(a*v) + 2*beta*math.Log1p(b*v) - y - margin
		change := miss / ((1+v)*((1+alpha)/(1+a*v)+(1+beta)/(1+b*v)) - 1)
		y = max(y-change, y/8)
		if v = math.Expm1(y); math.Abs(change) < 1e-7*min(y, 1) {
			break
		}
	}
	return vec3{-2 / (v * z[0]), (2*alpha/v + 1 + alpha) / z[1], (2*beta/v + 1 + beta) / z[2]}, true
}

func (c power) contains(v vec3, dual bool, share float64) bool {
	r, p, q := math.Abs(v[0]), v[1], v[2]
	if dual {
		p, q = p/float64(c), q/(1-float64(c))
	}
	return p >= 0 && q >= 0 && (r <= min(p, q) || q > 0 && r <= c.mean(p, q)*(1+share))
}

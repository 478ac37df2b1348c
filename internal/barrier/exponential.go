package barrier

import "math"

// exponential is the surface g = p·log(q/p), which bounds the cone p·exp(r/p) ≤ q.
type exponential struct{}

func (exponential) order() [3]int { return [3]int{0, 1, 2} }

func (exponential) centre() vec3 {
	return vec3{-0.8278383990656786, 0.8051020015847954, 1.290927709856958}
}

func (exponential) at(p, q float64) patch {
	g := p * math.Log(q/p)
	return patch{g: g, gp: g - p, gq: p, k: p, kp: p, weightP: 1, weightQ: 1}
}

// shadow solves w + log(1 + w) = margin for w = 1/(−z₀·p), by Halley's method.
func (exponential) shadow(z vec3) (vec3, bool) {
	a := -z[0]
	if !(a > 0 && z[2] > 0) {
		return vec3{}, false
	}
	log := math.Log(z[2] / a)
	margin := z[1]/a + 1 + log
	if !(margin > 0) {
		return vec3{}, false
	}
	w := margin/2 + margin*margin/16*(1-margin/12)
	if margin > 3 {
		w = margin - math.Log(margin)
	}
	for k := 0; k < 8 && margin > 1e-4; k++ {
		miss, slope := w+math.Log1p(w)-margin, (2+w)/(1+w)
		change := miss / (slope + miss/(2*(1+w)*(2+w)))
		if w -= change; math.Abs(change) < 1e-5*w {
			break
		}
	}
	p := 1 / (a * w)
	return vec3{p * (z[1]/a + 1 - 2*w), p, (1 + 1/w) / z[2]}, true
}

func (exponential) contains(v vec3, dual bool, share float64) bool {
	r, p, q := v[0], v[1], v[2]
	if dual {
		r, p = v[0]-v[1], -v[0]
	}
	if p > 0 && q > 0 {
		return p*math.Log(q/p)-r >= -share*(math.Abs(r)+p)
	}
	return p == 0 && r <= 0 && q >= 0
}

package tv

import (
	"cmp"
	"math"
)

var P = map[string]float64{"g0": .2, "g1": 80, "cap": 5, "s0": .2, "s2": .1, "rho": 1.6, "pol": 10, "c": 30, "cu": 1, "a0": 1, "a1": 1, "a2": 1, "T": 10, "d": 4, "shape": 0, "polk": 1e9, "s2i": 1, "every": 0, "share": 10}

// A schedule decides the steps, and when to polish and to measure.
type schedule struct {
	model *model
	tol   float64

	taken, due     int     // SPIDA steps so far, and at the next measurement
	polishing      int     // steps of the current round so far
	polishedNow    bool    // whether the last step was one of those
	slope, outside float64 // the last survey
	gap            float64
}

func newSchedule(m *model, tol float64) schedule {
	return schedule{model: m, tol: cmp.Or(tol, defaultTol), due: 20, gap: 1}
}

func (s *schedule) state() map[string]any {
	return map[string]any{
		"taken": &s.taken, "due": &s.due, "polishing": &s.polishing, "polishedNow": &s.polishedNow,
		"slope": &s.slope, "outside": &s.outside, "gap": &s.gap,
	}
}

func (s *schedule) needsDouble() bool {
	return s.taken < s.due && (s.gap < 3e-5 || s.taken >= 2000)
}

func (s *schedule) advance(e engine) (measure bool) {
	round := int(P["pol"]) + s.taken/int(P["polk"])
	if s.model.task == denoising {
		round = 0
	}
	if s.polishedNow = s.taken == s.due; s.polishedNow {
		st := s.steps(0)
		if s.model.periodic {
			st.fit *= P["c"]
		} else {
			st.fit *= P["cu"]
		}
		e.polish(st, s.polishing, round)
		s.polishing++
	} else {
		switch s.taken {
		case 0, 4, 9, 19, 39, 79:
			slope, outside := e.survey()
			s.slope, s.outside = max(slope, s.slope/8, 1e-6), outside
		}
		s.taken++
		T := int(P["T"])
		phase := float64((s.taken-1)%T)/float64(T-1)*2 - 1
		switch P["shape"] {
		case 1:
			phase = -phase
		case 2:
			phase = math.Copysign(1, phase)
		}
		e.step(s.steps(phase))
	}
	return s.taken == s.due && s.polishing == round
}

func (s *schedule) steps(phase float64) steps {
	m := s.model
	lambda := m.lambda * m.scale
	st := steps{fit: lambda, relax: P["rho"]}
	st.field = 0.7 / s.slope * min(P["g0"]+float64(s.taken)/P["g1"], P["cap"])
	if m.task == denoising {
		st.field = P["d"] * math.Sqrt(lambda/s.slope) * min(P["g0"]+float64(s.taken)/P["g1"], P["cap"])
	}
	defer0 := st.field
	st.field *= math.Pow(P["a1"], phase)
	if m.constrained {
		st.pixel = st.field * min(3, P["s2"]+P["share"]*s.outside)
	}
	if m.hasMargin() {
		st.fit = P["s0"] * math.Sqrt(lambda*defer0) * math.Pow(P["a0"], phase)
	}
	if m.task == inpainting {
		st.fit, st.pixel = 0, P["s2i"]*st.field*math.Pow(P["a2"], phase)
	}
	return st
}

func (s *schedule) plan(gap float64) {
	s.gap, s.polishing = gap, 0
	k := float64(s.taken)
	s.due = int(min(max(k*math.Pow(gap/s.tol, 1/2.0)*1.05, 1.15*k, k+10), 3*k))
	if P["every"] > 0 {
		s.due = 2 * s.taken
	}
}

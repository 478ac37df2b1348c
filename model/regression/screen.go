package regression

import (
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/columns"
)

const (
	// A group enters the set if its score is expected to reach the share admitted of its threshold, and may
	// leave under the share dropped.
	admitted, dropped = 0.92, 0.85
	// fewGroups may enter at once, however small the model is.
	fewGroups = 128
)

// A screen chooses the working set. It continues each group's score in a straight line from the last two
// alphas, which sharpens the strong rule of Tibshirani and others, "Strong rules for discarding predictors
// in lasso-type problems" (2012). A wrong guess only costs time, since the certificate sees every column.
type screen struct {
	*solver
	// last and earlier are the scores at the two least alphas so far.
	last, earlier scored
	// need is the largest ratio of each group's score to its threshold, seen or expected.
	need   []float64
	member []int32 // 1 for a group in the set
	pricer columns.Pricer
}

type scored struct {
	alpha  float64
	scores []float64
}

func newScreen(s *solver) *screen {
	sc := &screen{solver: s, need: make([]float64, len(s.factors)), member: make([]int32, len(s.factors))}
	for _, b := range s.blocks {
		sc.member[b.group] = 1
	}
	return sc
}

// observe takes the scores at an alpha.
func (s *screen) observe(alpha float64, scores []float64) {
	if s.last.scores != nil && alpha > s.last.alpha {
		return
	}
	if alpha < s.last.alpha {
		s.last, s.earlier = s.earlier, s.last
	}
	s.last = scored{alpha, append(s.last.scores[:0], scores...)}
}

// blame notes the needs at a point that failed, and reports whether it lacks a group.
func (s *screen) blame(alpha float64, scores []float64) (lacks bool) {
	threshold := alpha * (1 - s.l2Ratio)
	for g, score := range scores {
		if score > threshold {
			s.need[g], lacks = max(s.need[g], score/threshold), lacks || s.member[g] == 0
		}
	}
	return lacks
}

// foresee notes the needs that are expected on the way down to alpha.
func (s *screen) foresee(alpha float64) {
	last, earlier, ahead := s.last.scores, s.last.scores, 0.0
	if s.earlier.scores != nil && alpha < s.last.alpha {
		earlier, ahead = s.earlier.scores, (s.last.alpha-alpha)/(s.earlier.alpha-s.last.alpha)
	}
	here, there := 1/(s.last.alpha*(1-s.l2Ratio)), 1/(min(alpha, s.last.alpha)*(1-s.l2Ratio))
	for g, score := range last {
		need := (score + ahead*(score-earlier[g])) * there
		if score*here > need {
			need = score * here
		}
		if need > s.need[g] {
			s.need[g] = need
		}
	}
}

// enlarge admits the groups that are most needed, up to as many as the model has. It reports whether it
// had to leave some out.
func (s *screen) enlarge() (crowded bool) {
	limit := fewGroups
	for _, b := range s.blocks {
		if s.beta[b.lo] != 0 {
			limit++
		}
	}
	violated, _ := s.pricer.Scan(s.matrix, s.need, admitted, 1, s.member)
	chosen := s.pricer.Choose(s.matrix, s.need, limit)
	s.take(chosen)
	clear(s.need)
	return violated > limit
}

func (s *screen) take(groups []int32) {
	if len(groups) == 0 {
		return
	}
	for _, g := range groups {
		s.member[g] = 1
	}
	s.admit(groups)
	s.beta, s.stale = vector.Resized(s.beta, s.set.Len()), true
}

// takeWhere admits the groups that have a wanted column.
func (s *screen) takeWhere(wanted func(column int32) bool) {
	var groups []int32
	for g, member := range s.member {
		if member == 0 && slices.ContainsFunc(s.columns(g), wanted) {
			groups = append(groups, int32(g))
		}
	}
	s.take(groups)
}

// prune drops the groups that are not needed and that none of the points uses, if they are many.
func (s *screen) prune(points []*point) {
	if s.stale {
		return
	}
	var places []int32
	var blocks []block
	for _, b := range s.blocks {
		uses := func(p *point) bool { return slices.ContainsFunc(p.beta[b.lo:b.hi], isNonzero) }
		if b.factor > 0 && s.need[b.group] < dropped && length(s.beta[b.lo:b.hi]) == 0 && !slices.ContainsFunc(points, uses) {
			continue
		}
		blocks = append(blocks, block{b.group, len(places), len(places) + b.hi - b.lo, b.factor, b.weight})
		for i := b.lo; i < b.hi; i++ {
			places = append(places, int32(i))
		}
	}
	if idle := len(s.beta) - len(places); idle < max(fewGroups, len(s.beta)/8) {
		return
	}
	clear(s.member)
	for _, b := range blocks {
		s.member[b.group] = 1
	}
	for _, p := range points {
		p.beta = keep(p.beta, places)
	}
	s.set.Keep(places)
	s.model.keep(places)
	s.blocks, s.beta, s.stale = blocks, keep(s.beta, places), true
}

// alphaMax returns the start of a path, from the scores with no penalised column.
func (s *screen) alphaMax(scores []float64) float64 {
	const shrinkage = 1000
	if s.l2Ratio == 1 {
		return shrinkage * s.halvingAlpha()
	}
	return slices.Max(scores) / (1 - s.l2Ratio) * (1 + 1e-12) // Rounding must not let a coefficient in.
}

// halvingAlpha returns the alpha at which the ridge term alone would halve the coefficient of the largest column.
func (s *screen) halvingAlpha() (alpha float64) {
	for g, factor := range s.factors {
		for _, j := range s.columns(g) {
			if factor > 0 {
				alpha = max(alpha, s.model.total*s.sizes[j]*s.sizes[j]/factor)
			}
		}
	}
	return alpha / s.l2Ratio
}

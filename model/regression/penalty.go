package regression

import (
	"fmt"
	"math"
)

// A penalty says how the columns are grouped and weighted. Without groups each column is its own.
type penalty struct {
	// members lists the columns group by group, and starts says where each group's begin.
	members, starts []int32
	// factors weigh each group's squared length, and lengthFactors its length.
	factors, lengthFactors []float64
	grouped, positive      bool
	// l1 and l2 are alpha's two parts.
	l1, l2, l2Ratio float64
}

// newPenalty returns the problem's penalty, or if off, one whose factors are all zero.
func newPenalty(c *call, off bool) (*penalty, error) {
	p := &penalty{positive: c.Positive, l2Ratio: c.L2Ratio}
	if c.Groups != nil && !off {
		p.group(c.Groups)
	} else {
		p.starts = make([]int32, c.cols+1)
		for j := range p.starts {
			p.starts[j] = int32(j)
		}
		p.members = p.starts[:c.cols]
	}
	count := len(p.starts) - 1
	p.factors, p.lengthFactors, p.grouped = make([]float64, count), make([]float64, count), count < c.cols
	for g := 0; g < count && !off; g++ {
		members := p.columns(g)
		if p.factors[g] = 1; c.PenaltyFactors != nil {
			p.factors[g] = c.PenaltyFactors[members[0]]
			for _, j := range members {
				if c.PenaltyFactors[j] != p.factors[g] {
					return nil, fmt.Errorf("columns %d and %d are in one group, so they need one penalty factor", members[0]+1, j+1)
				}
			}
		}
		p.lengthFactors[g] = p.factors[g] * math.Sqrt(float64(len(members)))
	}
	return p, nil
}

func (p *penalty) group(labels []int) {
	var groups [][]int32
	places := map[int]int{}
	for j, label := range labels {
		if _, known := places[label]; !known {
			places[label], groups = len(groups), append(groups, nil)
		}
		groups[places[label]] = append(groups[places[label]], int32(j))
	}
	p.starts = []int32{0}
	for _, members := range groups {
		p.members = append(p.members, members...)
		p.starts = append(p.starts, int32(len(p.members)))
	}
}

// columns returns the columns of group g.
func (p *penalty) columns(g int) []int32 { return p.members[p.starts[g]:p.starts[g+1]] }

func (p *penalty) setAlpha(alpha float64) { p.l1, p.l2 = alpha*(1-p.l2Ratio), alpha*p.l2Ratio }

// A block is a group in the working set, where it has the places [lo, hi).
type block struct {
	group, lo, hi  int
	factor, weight float64
}

// length returns ‖v‖.
func length(v []float64) float64 {
	if len(v) == 1 {
		return math.Abs(v[0])
	}
	var sum float64
	for _, entry := range v {
		sum += entry * entry
	}
	return math.Sqrt(sum)
}

// value returns the penalty of coefficients on the set.
func (p *penalty) value(blocks []block, beta []float64) (sum float64) {
	for _, b := range blocks {
		size := length(beta[b.lo:b.hi])
		sum += size * (p.l1*b.weight + p.l2*b.factor*size/2)
	}
	return sum
}

// pull returns how hard a group's slopes pull it away from zero.
func (p *penalty) pull(slopes []float64) float64 {
	if !p.positive {
		return length(slopes)
	}
	var sum float64
	for _, slope := range slopes {
		if slope < 0 {
			sum += slope * slope
		}
	}
	return math.Sqrt(sum)
}

// An excess is how far the slopes of a dual point lie outside the ball where the penalty's conjugate
// is zero. It gives two bounds: from the point as it is, and from the point times scale.
type excess struct{ scale, conjugate float64 }

// add counts a penalised group's pull, where the group costs l1·‖β‖ + l2/2·‖β‖².
func (e *excess) add(pull, l1, l2 float64) {
	if !(pull <= l1) {
		e.scale = min(e.scale, l1/pull)
		e.conjugate += (pull - l1) * (pull - l1) / (2 * l2)
	}
}

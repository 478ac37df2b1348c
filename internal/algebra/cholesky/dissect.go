package cholesky

import (
	"slices"

	"github.com/spida-solver/spida/internal/machine/parallel"
)

// Nested dissection cuts the graph by a small set of nodes, which it orders last, and does the same to
// both sides (George, SIAM J. Numer. Anal. 10, 1973). It only sets the stages of minimum degree,
// which orders the pieces that are left, and each separator.
const (
	// Dissection is tried on a factor that takes dissectionWork multiply-adds for each edge, since ten
	// or twenty factors then repay it. From thoroughWork on, its first cuts are searched for longer.
	dissectionWork, thoroughWork = 3000, 15000
	// It ends after mostCuts levels, or at pieces of leastPiece nodes.
	mostCuts, leastPiece = 5, 200
)

// A piece is a part of the core, with the name that each of its nodes has there.
type piece struct {
	weighted
	names []int32
}

// dissect returns the stage of each node, or nil if the first separator alone takes more than flops.
func (o *ordering) dissect(flops float64, thorough bool) (stages []int32) {
	stages = make([]int32, o.size())
	whole, inCore := piece{weighted{graph: o.graph}, make([]int32, o.size())}, make([]uint8, o.size())
	for v, degree := range o.degree {
		if whole.names[v] = int32(v); degree < 0 {
			inCore[v] = separator
		}
	}
	pieces := []piece{whole.side(inCore, 0)}
	for stage := int32(mostCuts); stage > 0 && len(pieces) > 0; stage-- {
		halves, sizes := make([]piece, 2*len(pieces)), make([]int, len(pieces))
		parallel.For(len(pieces), func(k int) {
			p := &pieces[k]
			b := p.bisect(thorough && stage > mostCuts-2)
			for v, side := range b.side {
				if side == separator {
					stages[p.names[v]] = stage
				}
			}
			if sizes[k] = b.weight[separator]; stage > 1 {
				halves[2*k], halves[2*k+1] = p.side(b.side, 0), p.side(b.side, 1)
			}
		})
		var cost Cost
		if cost.add(slices.Max(sizes), 0); cost.Flops > flops {
			return nil
		}
		pieces = slices.DeleteFunc(halves, func(p piece) bool { return len(p.names) < leastPiece })
	}
	return stages
}

// side returns the nodes on one side, with the edges among them.
func (p *piece) side(sides []uint8, wanted uint8) piece {
	renamed, nodes, edges := make([]int32, len(sides)), 0, 0
	for v, side := range sides {
		if side == wanted {
			renamed[v], nodes, edges = int32(nodes), nodes+1, edges+len(p.of(int32(v)))
		}
	}
	start, neighbours, names := make([]int, 1, nodes+1), make([]int32, 0, edges), make([]int32, 0, nodes)
	for v, side := range sides {
		if side != wanted {
			continue
		}
		for _, u := range p.of(int32(v)) {
			if sides[u] == wanted {
				neighbours = append(neighbours, renamed[u])
			}
		}
		start, names = append(start, len(neighbours)), append(names, p.names[v])
	}
	ones := filled(max(nodes, len(neighbours)), 1)
	return piece{weighted{graph{start, neighbours}, ones[:nodes], ones}, names}
}

package barrier

import (
	"github.com/spida-solver/spida/internal/algebra/cholesky"
	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// A system gives Newton directions. With the slacks eliminated it is the quasi-definite
//
//	[P + ρ, Aᵀ; A, −H − δ]·[dx; −dz] = rhs,
//
// where ρ and δ are the weights of the proximal terms. Bounds and rows of one entry go onto the
// diagonal, the two sides of a range share a node, and each cone's block states its own part.
type system struct {
	*form
	members []member
	shards  []shard
	current sweep
	iterate point
	target  []float64

	lower    *sparse.CSR
	positive []bool
	factor   *cholesky.SymmetricFactor

	// node gives the node of each entry of the activity, or none.
	node []int32
	// folded lists the rows that go onto their one column's diagonal, and rows those that have a node.
	folded, rows, columns []int32
	// shared gives, for the first nodes, where the entries start that P and Schur complements add to.
	// It is nil if there are no such complements, and P's entries then stay in place.
	shared []int

	ratio        []float64 // z/s, by slot
	weight, pull []float64 // by entry of the activity
	change       []float64
	shift, rhs   []float64
}

const none = -1

// A request is the right-hand side of a Newton step: the direction takes away share times the
// residual, and meets the cones' target.
type request struct {
	*residual
	share  float64
	target []float64
}

// A block is a cone's part of the system.
type block interface {
	// assemble writes the block's entries, at the scaling of the cone's iterate. The block keeps that
	// scaling until the next call.
	assemble(k *system, m *member)
	// reduce writes the block's part of the right-hand side.
	reduce(k *system, m *member, q *request)
	// expand sets the cone's part of the direction from the solution.
	expand(k *system, m *member, q *request, d *point)
}

func (k *system) diagonal(node int32) *float64 { return &k.lower.Values[k.lower.Start[node+1]-1] }

// compute factors the system at the iterate, to which the cones have moved.
func (k *system) compute(rho, delta float64) {
	v := &k.iterate
	clear(k.weight[:k.linearRows])
	clear(k.weight[k.m:])
	for slot := k.equalities; slot < k.linear; slot++ {
		k.ratio[slot] = v.z[slot] / v.s[slot]
		k.weight[k.at[slot]] += k.ratio[slot]
	}
	for _, i := range k.folded {
		entry := k.a.Start[i]
		k.weight[k.m+int(k.a.Index[entry])] += k.weight[i] * k.a.Values[entry] * k.a.Values[entry]
	}
	if k.shared != nil {
		k.loadQuadratic()
	}
	for node, j := range k.columns {
		value := k.weight[k.m+int(j)]
		if !k.aimless {
			value += diagonal(k.p, int(j))
		}
		*k.diagonal(int32(node)) = value
	}
	for _, i := range k.rows {
		if k.weight[i] > 0 { // An equality has none.
			k.weight[i] = 1 / k.weight[i]
		}
		*k.diagonal(k.node[i]) = -k.weight[i]
	}
	for node, positive := range k.positive {
		if k.shift[node] = delta; positive {
			k.shift[node] = rho
		}
	}
	k.run(sweep{body: assembleBlocks})
	k.factor.Compute(k.lower.Values, k.shift)
}

// loadQuadratic clears the shared entries, and writes those of P below the diagonal.
func (k *system) loadQuadratic() {
	for node, from := range k.shared {
		clear(k.lower.Values[from:k.lower.Start[node+1]])
	}
	if k.p == nil {
		return
	}
	for node, i := range k.columns {
		columns, values := k.p.Row(int(i))
		at := k.lower.Start[node]
		for e, j := range columns {
			if other := k.node[k.m+int(j)]; other != none && j != i {
				for k.lower.Index[at] != other {
					at++
				}
				if k.lower.Values[at] = values[e]; k.aimless {
					k.lower.Values[at] = 0
				}
			}
		}
	}
}

// solve sets d to the direction of the proximal step, whose miss is ρ·dx and δ·dz.
func (k *system) solve(d *point, q *request) {
	pull, change, rhs := k.pull, k.change, k.rhs
	clear(pull[:k.linearRows])
	clear(pull[k.m:])
	at, sign, ratio := k.at[:k.linear], k.sign[:k.linear], k.ratio[:k.linear]
	primal, target := q.primal[:k.linear], q.target[:k.linear]
	for slot := k.equalities; slot < len(at); slot++ {
		pull[at[slot]] += sign[slot] * ratio[slot] * (target[slot] + q.share*primal[slot])
	}
	for _, i := range k.folded {
		entry := k.a.Start[i]
		pull[k.m+int(k.a.Index[entry])] += k.a.Values[entry] * pull[i]
	}
	for node, j := range k.columns {
		rhs[node] = -q.share*q.dual[j] - pull[k.m+int(j)]
	}
	for _, i := range k.rows {
		rhs[k.node[i]] = -pull[i] * k.weight[i]
	}
	for slot, i := range at[:k.equalities] {
		rhs[k.node[i]] = -q.share * primal[slot]
	}
	k.run(sweep{body: reduceBlocks, request: q})

	k.factor.Solve(rhs)

	for _, j := range k.fixed {
		d.x[j] = 0
	}
	for node, j := range k.columns {
		d.x[j], change[k.m+int(j)] = rhs[node], rhs[node]
	}
	for _, i := range k.folded {
		entry := k.a.Start[i]
		change[i] = k.a.Values[entry] * d.x[k.a.Index[entry]]
	}
	for _, i := range k.rows {
		change[i] = (rhs[k.node[i]] - pull[i]) * k.weight[i]
	}
	ds, dz := d.s[:k.linear], d.z[:k.linear]
	for slot, i := range at[:k.equalities] {
		ds[slot], dz[slot] = 0, -rhs[k.node[i]]
	}
	for slot := k.equalities; slot < len(at); slot++ {
		ds[slot] = sign[slot]*change[at[slot]] + q.share*primal[slot]
		dz[slot] = -ratio[slot] * (target[slot] + ds[slot])
	}
	k.run(sweep{body: expandBlocks, request: q, point: d})
}

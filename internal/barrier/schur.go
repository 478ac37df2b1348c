package barrier

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A schur block eliminates a semidefinite cone. Each node that it is coupled to has a matrix Aₖ, and
// the complement is tr(Aₖ·V·Aₗ·U⁻¹): added over the columns, or for an own cone taken from the rows.
// Each Aₖ goes the cheapest of these ways, after Fujisawa, Kojima and Nakata (1997).
type schur struct {
	cone    *semidefinite
	nodes   []int32
	ends    []int  // where each node's row of the system ends, if that places its entries; else zero
	vectors matrix // row k stands for Aₖ
	// cells places each entry of the vectors in its matrix.
	cells []cell
	// order lists the matrices from the densest down. Each gives its products with those after it.
	order []int32
	ways  []way
	rankOnes
	sign float64
	// work counts the multiply-adds of an iteration.
	work float64

	packed, line []float64
	support      []int32
	rank         []int32 // scratch: a row's place in the support, plus one
}

// A cell is an entry of the lower triangle, with a diagonal one halved: A = Σ value·(eᵢeⱼᵀ + eⱼeᵢᵀ).
type cell struct {
	i, j  int32
	value float64
}

type way int8

const (
	byCells   way = iota // sum over the pairs of cells
	bySupport            // form V·Aₖ·U⁻¹ only at the others' cells, from the rows that Aₖ has
	byProduct            // form all of it
	byFactor             // for a matrix of rank one
)

func newSchur(m *member, nodes []int32, vectors *sparse.CSR, room *arena[float64]) *schur {
	c, _ := m.cone.(*semidefinite)
	s := &schur{
		cone: c, nodes: nodes, vectors: newMatrix(vectors), sign: 1,
		cells: make([]cell, len(vectors.Index)), order: make([]int32, len(nodes)), ways: make([]way, len(nodes)),
		packed: room.take(vectors.Cols), line: room.take(len(nodes)), rank: make([]int32, c.n), support: make([]int32, 0, c.n),
	}
	if c.own = m.columns != nil; c.own {
		s.sign = -1
	}
	for e, at := range vectors.Index {
		i := int32((math.Sqrt(8*float64(at)+1) - 1) / 2)
		j := at - int32(int(i)*int(i+1)/2)
		if s.cells[e] = (cell{i, j, halfRoot2 * vectors.Values[e]}); i == j {
			s.cells[e].value = vectors.Values[e] / 2
		}
	}
	for k := range s.order {
		s.order[k] = int32(k)
	}
	slices.SortFunc(s.order, func(k, l int32) int {
		if more := len(s.cellsOf(l)) - len(s.cellsOf(k)); more != 0 {
			return more
		}
		return int(l - k)
	})
	n, left := float64(c.n), float64(len(s.cells))
	const productsPerStep, vectorSpeed, call = 8, 16, 6
	s.work = productsPerStep * n * n * n
	s.findRankOnes()
	for place, k := range s.order {
		own, rows := float64(len(s.cellsOf(k))), float64(len(s.findSupport(k)))
		if place < len(s.signs) {
			s.ways[k], s.work, left = byFactor, s.work+2*n*(n+float64(len(s.signs))), left-own
			continue
		}
		half := own*(call+n/4) + rows*n
		costs := []float64{byCells: 3 * own * left, bySupport: half + left*(call+rows/2), byProduct: half + 100 + n*n*(1+rows/vectorSpeed) + left}
		s.ways[k] = way(slices.Index(costs, slices.Min(costs)))
		s.work, left = s.work+vectorSpeed*slices.Min(costs), left-own
	}
	return s
}

func (s *schur) cellsOf(k int32) []cell { return s.cells[s.vectors.Start[k]:s.vectors.Start[k+1]] }

// findSupport returns the rows in which Aₖ has entries.
func (s *schur) findSupport(k int32) []int32 {
	for _, i := range s.support {
		s.rank[i] = 0
	}
	s.support = s.support[:0]
	for _, e := range s.cellsOf(k) {
		for _, i := range [2]int32{e.i, e.j} {
			if s.rank[i] == 0 {
				s.support = append(s.support, i)
				s.rank[i] = int32(len(s.support))
			}
		}
	}
	return s.support
}

func (s *schur) assemble(k *system, m *member) {
	s.cone.linearise(m.of(k.iterate.s), m.of(k.iterate.z))
	s.multiplyFactors()
	for done, a := range s.order {
		others := s.order[done:]
		line := s.line[:len(others)]
		switch s.ways[a] {
		case byCells:
			s.byCells(line, a, others)
		case bySupport:
			s.bySupport(line, a, others)
		case byFactor:
			s.byFactor(line, done)
		case byProduct:
			s.byProduct(line, a, others)
		}
		values := k.lower.Values
		for c, b := range others {
			row, column := max(a, b), min(a, b)
			if end := s.ends[row]; end > 0 {
				values[end-1-int(s.nodes[row]-s.nodes[column])] += s.sign * line[c]
			} else {
				values[s.place(k.lower, row, column)] += s.sign * line[c]
			}
		}
	}
}

// findEnds notes the rows of the system that have every node from the block's first on.
func (s *schur) findEnds(lower *sparse.CSR) {
	s.ends = make([]int, len(s.nodes))
	for k, row := range s.nodes {
		end := lower.Start[row+1]
		if first := end - 1 - int(row-s.nodes[0]); first >= lower.Start[row] && lower.Index[first] == s.nodes[0] {
			s.ends[k] = end
		}
	}
}

// place returns where the system has the entry of two of the block's nodes, the later one first.
func (s *schur) place(lower *sparse.CSR, a, b int32) int {
	row, column := s.nodes[a], s.nodes[b]
	from, to := lower.Start[row], lower.Start[row+1]
	if guess := to - 1 - int(a-b); lower.Index[guess] == column {
		return guess
	}
	found, _ := slices.BinarySearch(lower.Index[from:to], column)
	return from + found
}

func (s *schur) byCells(line []float64, a int32, others []int32) {
	clear(line)
	for _, e := range s.cellsOf(a) {
		vi, vj := s.cone.v.Row(int(e.i)), s.cone.v.Row(int(e.j))
		ui, uj := s.cone.inverse.Row(int(e.i)), s.cone.inverse.Row(int(e.j))
		for c, b := range others {
			sum := 0.0
			for _, f := range s.cellsOf(b) {
				sum += f.value * (vi[f.i]*uj[f.j] + vi[f.j]*uj[f.i] + vj[f.i]*ui[f.j] + vj[f.j]*ui[f.i])
			}
			line[c] += e.value * sum
		}
	}
}

// halves returns matrices with V·Aₖ·U⁻¹ = leftᵀ·right: V's rows in Aₖ's support, and those of Aₖ·U⁻¹.
func (s *schur) halves(k int32) (left, right dense.Matrix) {
	c, support := s.cone, s.findSupport(k)
	left, right = c.a.Slice(0, len(support), 0, c.n), c.b.Slice(0, len(support), 0, c.n)
	const denseShare = 8
	if cells := s.cellsOf(k); len(cells)*denseShare > c.n*c.n {
		c.sum.Zero()
		for _, e := range cells {
			c.sum.Data[int(e.i)*c.n+int(e.j)] += e.value
			c.sum.Data[int(e.j)*c.n+int(e.i)] += e.value
		}
		dense.Gemm(dense.N, dense.N, 1, c.sum, c.inverse, 0, c.b)
		return c.v, c.b
	}
	right.Zero()
	for r, i := range support {
		copy(left.Row(r), c.v.Row(int(i)))
	}
	for _, e := range s.cellsOf(k) {
		simd.Axpy(right.Row(int(s.rank[e.i]-1)), e.value, c.inverse.Row(int(e.j)))
		simd.Axpy(right.Row(int(s.rank[e.j]-1)), e.value, c.inverse.Row(int(e.i)))
	}
	return left, right
}

func (s *schur) bySupport(line []float64, a int32, others []int32) {
	c := s.cone
	left, right := s.halves(a)
	rows := left.Rows
	l, r := dense.View(c.n, rows, c.sum.Data), dense.View(c.n, rows, c.a.Data)
	dense.Transpose(l, left)
	dense.Transpose(r, right)
	for at, b := range others {
		sum := 0.0
		for _, f := range s.cellsOf(b) {
			li, lj, ri, rj := l.Row(int(f.i)), l.Row(int(f.j)), r.Row(int(f.i)), r.Row(int(f.j))
			if rows < longRun {
				sum += f.value * (dot(li, rj) + dot(lj, ri))
			} else {
				sum += f.value * (simd.Dot(li, rj) + simd.Dot(lj, ri))
			}
		}
		line[at] = sum
	}
}

func (s *schur) byProduct(line []float64, a int32, others []int32) {
	c := s.cone
	left, right := s.halves(a)
	dense.Gemm(dense.T, dense.N, 1, left, right, 0, c.sum)
	c.pack(s.packed, c.sum)
	for at, b := range others {
		line[at] = s.vectors.dot(int(b), s.packed)
	}
}

// residual sets dst to the part of dU that does not depend on the solution.
func (s *schur) residual(dst []float64, k *system, m *member, q *request) {
	if m.columns == nil {
		simd.Scale(dst, q.share, m.of(q.primal))
		return
	}
	for i, entry := range k.ownEntries(m) {
		dst[i] = q.share * q.dual[m.columns[i]] / entry
	}
}

func (s *schur) reduce(k *system, m *member, q *request) {
	s.residual(s.packed, k, m, q)
	const fewCells = 16
	if c := s.cone; len(s.cells)*fewCells > c.n*c.n {
		c.carry(s.packed, s.packed)
	} else if c.divide(s.packed) { // Only the entries that the matrices meet are needed.
		dense.Transpose(c.a, c.b)
		for e, f := range s.cells {
			sum := simd.Dot(c.v.Row(int(f.i)), c.a.Row(int(f.j)))
			if f.i != f.j {
				sum = halfRoot2 * (sum + simd.Dot(c.v.Row(int(f.j)), c.a.Row(int(f.i))))
			}
			s.packed[s.vectors.Index[e]] = sum
		}
	}
	simd.Axpy(s.packed, 1, m.of(q.target))
	for c, node := range s.nodes {
		k.rhs[node] -= s.sign * s.vectors.dot(c, s.packed)
	}
}

func (s *schur) expand(k *system, m *member, q *request, d *point) {
	du, dv := pick(s.cone.own, m.of(d.s), m.of(d.z))
	s.residual(du, k, m, q)
	for c, node := range s.nodes {
		s.vectors.AddRow(du, k.rhs[node], c)
	}
	s.cone.carry(dv, du)
	simd.Axpby(dv, -1, dv, -1, m.of(q.target))
	k.followSlacks(m, d)
}

package cholesky

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// leastProduct is the fewest multiply-adds of an update that are worth packing.
const leastProduct = 64

// enqueue makes supernode s wait for the next one that it updates, if that is in this part.
func (f *part) enqueue(s int32) {
	if rows, done := f.nodes[s].rows, int(f.progress[s]); done < len(rows) {
		if next := f.nodeOf[rows[done]]; int(next) < f.to {
			f.nextWaiting[s], f.waiting[next] = f.waiting[next], s
		}
	}
}

// pending returns the rows of an earlier supernode that it has yet to apply, and how many of them
// are columns of the target.
func (f *part) pending(earlier int32, target *supernode) (rows []int32, count int) {
	rows, end := f.nodes[earlier].rows[f.progress[earlier]:], int32(target.first+target.width)
	for count < len(rows) && rows[count] < end {
		count++
	}
	return rows, count
}

// updatePanel subtracts from supernode s what the earlier ones contribute to it.
func (f *part) updatePanel(s int32) {
	if f.waiting[s] == none {
		return
	}
	target, work := &f.nodes[s], 0
	f.locate(target)
	if len(f.lanes) > 1 {
		for earlier := f.waiting[s]; earlier != none; earlier = f.nextWaiting[earlier] {
			rows, count := f.pending(earlier, target)
			work += count * len(rows) * (f.nodes[earlier].width + indexedWork)
		}
	}
	if lanes := f.lanesFor(work, target.height()); lanes > 1 {
		updateLanes.Run(lanes, laneJob{f, s, lanes})
	} else {
		f.updateRows(&f.lanes[0], s, 0, target.height())
	}
	for earlier := f.waiting[s]; earlier != none; {
		_, count := f.pending(earlier, target)
		next := f.nextWaiting[earlier]
		f.progress[earlier] += int32(count)
		f.enqueue(earlier)
		earlier = next
	}
}

// locate sets position for the rows of a supernode.
func (f *part) locate(node *supernode) {
	for k := range node.lead {
		f.position[node.first+k] = int32(k)
	}
	for k, i := range node.rows {
		f.position[i] = int32(node.lead + k)
	}
}

type laneJob struct {
	*part
	node  int32
	lanes int
}

var updateLanes = parallel.NewTask(func(j *laneJob, k int) {
	node := &j.nodes[j.node]
	j.updateRows(&j.part.lanes[k], j.node, node.cut(k, j.lanes), node.cut(k+1, j.lanes))
})

// cut returns the row at which the k-th of so many pieces of the trapezoid begins, if their areas are equal.
func (node *supernode) cut(k, pieces int) int {
	if k == pieces {
		return node.height()
	}
	width := float64(node.width)
	area := width * (width/2 + float64(len(node.rows))) * float64(k) / float64(pieces)
	if area < width*width/2 {
		return int(math.Sqrt(2*area)) / 12 * 12
	}
	return int(area/width+width/2) / 12 * 12
}

// updateRows updates the rows [top, bottom) of supernode s.
func (f *part) updateRows(l *lane, s int32, top, bottom int) {
	target := &f.nodes[s]
	for earlier := f.waiting[s]; earlier != none; earlier = f.nextWaiting[earlier] {
		source := &f.nodes[earlier]
		rows, count := f.pending(earlier, target)
		lo, hi := 0, len(rows)
		if bottom-top < target.height() {
			byPosition := func(i int32, at int) int { return int(f.position[i]) - at }
			lo, _ = slices.BinarySearchFunc(rows, top, byPosition)
			if hi, _ = slices.BinarySearchFunc(rows, bottom, byPosition); lo == hi {
				continue
			}
		}
		u := update{
			to: f.panel(target), height: target.height(), stride: source.height(),
			from: f.panel(source)[source.height()-len(rows):], pivots: f.pivots[source.first:][:source.width],
			columns: l.columns[:min(count, hi)], rows: l.rows[:hi], lo: lo,
		}
		for k := range u.columns {
			u.columns[k] = rows[k] - int32(target.first)
		}
		for k := lo; k < hi; k++ {
			u.rows[k] = f.position[rows[k]]
		}
		if work := source.width * count; work <= 2 || work*len(rows) < leastProduct {
			u.byEntries()
		} else {
			u.byTiles(l)
		}
	}
}

// An update subtracts L·diag(pivots)·Lᵀ from a panel, for some rows of an earlier supernode's L.
// Row k of those goes to row rows[k] of the panel, for k from lo on, and to column columns[k].
// Entries above the panel's diagonal may be spoilt.
type update struct {
	to, from, pivots []float64
	height, stride   int // of to and from
	columns, rows    []int32
	lo               int
}

func (u *update) byEntries() {
	for k, pivot := range u.pivots {
		values := u.from[k*u.stride:][:len(u.rows)]
		for c, column := range u.columns {
			first := max(c, u.lo)
			scatter(u.to[int(column)*u.height:], u.rows[first:], -pivot*values[c], values[first:])
		}
	}
}

// scatter adds scale·values[k] to dst[index[k]].
func scatter(dst []float64, index []int32, scale float64, values []float64) {
	values = values[:len(index)]
	for k, i := range index {
		dst[i] += scale * values[k]
	}
}

func (u *update) byTiles(l *lane) {
	_, width := simd.TileShape()
	depth := len(u.pivots)
	step := (depth + 1) * width
	simd.PackScaled(l.scaled, step, u.from, u.stride, len(u.columns), u.pivots)
	t := &l.tile
	t.RowStep, t.DepthStep, t.Depth, t.Alpha = 1, width, depth, -1
	for top := u.lo; top < len(u.rows); top += chunkRows {
		bottom := min(top+chunkRows, len(u.rows))
		simd.PackPanels(l.packed, step, u.from[top:], u.stride, depth, bottom-top)
		for k, at := top, 0; k < bottom; k, at = k+width, at+step {
			end := min(k+width, bottom)
			t.B, t.Cols = l.packed[at:], end-k
			u.strip(l, u.rows[k:end], u.columns[:min(end, len(u.columns))], step)
		}
	}
}

// strip updates one tile's width of rows: in place where neither they nor the columns have gaps.
func (u *update) strip(l *lane, rows, columns []int32, step int) {
	most, width := simd.TileShape()
	t, whole := &l.tile, gapless(rows)
	for c, panel, within := 0, 0, 0; c < len(columns); c += t.Rows {
		t.A, t.Rows = l.scaled[panel+within:], stripRows(len(columns)-c, most)
		if within += t.Rows; within == width {
			panel, within = panel+step, 0
		}
		own := columns[c : c+t.Rows]
		if whole && gapless(own) {
			t.C, t.Stride, t.Beta = u.to[int(own[0])*u.height+int(rows[0]):], u.height, 1
			simd.MultiplyTile(t)
			continue
		}
		t.C, t.Stride, t.Beta = l.product[:], width, 0
		simd.MultiplyTile(t)
		simd.ScatterTile(u.to, u.height, own, rows, l.product[:], width)
	}
}

func gapless(index []int32) bool { return int(index[len(index)-1]-index[0]) == len(index)-1 }

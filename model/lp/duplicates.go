package lp

import (
	"cmp"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/group"
)

// A duplicate is a dropped row that is factor times the row kept.
type duplicate struct {
	row, kept int32
	factor    float64
	sides
}

// mergeDuplicates moves the bounds of rows that are multiples of another to that one, and returns
// how many it dropped.
func (r *reduction) mergeDuplicates() int {
	candidates := r.likelyDuplicates()
	if len(candidates) == 0 {
		return 0
	}
	r.passesBeforeMerge = len(r.passes)
	for k, differs := range r.compareRows(candidates) {
		d := candidates[k]
		if differs != 0 {
			continue
		}
		var miss float64
		if d.sides, miss = r.tighten(r.rows, int(d.kept), int(d.row), d.factor); miss != 0 {
			ray := r.conflict()
			ray[d.row], ray[d.kept] = miss, -miss*d.factor
			break
		}
		r.rowGone[d.row], r.duplicates = true, append(r.duplicates, d)
		r.bulk[d.kept] = max(r.bulk[d.kept], r.bulk[d.row]/math.Abs(d.factor))
	}
	return len(r.duplicates)
}

// likelyDuplicates pairs the rows whose products with one random vector agree, once each is
// divided by its largest entry.
func (r *reduction) likelyDuplicates() []duplicate {
	f, m := r.original, len(r.rowGone)
	product, largest := make([]float64, m), make([]float64, m)
	offset := 0
	for _, count := range group.Counts(f.group, len(r.columnGone))[:f.group.Rank()] {
		offset += count
	}
	for j, gone := range r.columnGone {
		if gone {
			continue
		}
		rows, entries := f.columns.Row(j)
		random := scramble(offset + j)
		for k, i := range rows {
			product[i] += random * entries[k]
			largest[i] = iterate.Larger(largest[i], math.Abs(entries[k]))
		}
	}
	f.group.Sum(product)
	f.group.Max(largest)

	type keyed struct {
		key float64
		row int32
	}
	rows := make([]keyed, 0, m)
	for i, gone := range r.rowGone {
		if !gone && largest[i] > 0 {
			rows = append(rows, keyed{math.Abs(product[i]) / largest[i], int32(i)})
		}
	}
	slices.SortFunc(rows, func(a, b keyed) int { return cmp.Compare(a.key, b.key) })
	var candidates []duplicate
	for head, k := 0, 1; k < len(rows); k++ {
		first, i := rows[head].row, rows[k].row
		if r.counts[i] != r.counts[first] || rows[k].key-rows[head].key > 1e-14*r.counts[i] {
			head = k
			continue
		}
		factor := math.Copysign(largest[i]/largest[first], product[i]*product[first])
		candidates = append(candidates, duplicate{row: i, kept: first, factor: factor})
	}
	return candidates
}

// scramble maps an index to a number in [1, 2) that looks random.
func scramble(index int) float64 {
	z := (uint64(index) + 1) * 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return 1 + float64(z>>11)/(1<<53)
}

// compareRows counts, for each candidate, its entries that are not the stated multiple of the kept
// row's. The two have equally many entries, so a count of zero proves the pair.
func (r *reduction) compareRows(candidates []duplicate) []float64 {
	differences, column := make([]float64, len(candidates)), make([]float64, len(r.rowGone))
	candidateOf := slices.Repeat([]int32{-1}, len(r.rowGone))
	for k, d := range candidates {
		candidateOf[d.row] = int32(k)
	}
	for j, gone := range r.columnGone {
		if gone {
			continue
		}
		rows, entries := r.original.columns.Row(j)
		for k, i := range rows {
			column[i] = entries[k]
		}
		for _, i := range rows {
			if k := candidateOf[i]; k >= 0 && !(math.Abs(column[i]-candidates[k].factor*column[candidates[k].kept]) <= 1e-15*math.Abs(column[i])) {
				differences[k]++
			}
		}
		for _, i := range rows {
			column[i] = 0
		}
	}
	r.original.group.Sum(differences)
	return differences
}

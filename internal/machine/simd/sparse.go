package simd

//go:generate go -C gen run ./sparse

// SliceLanes is the number of rows in a slice.
const SliceLanes = 8

// Slices holds sparse rows so that eight can be multiplied at once. Slice s has Widths[s] groups of
// eight entries, one for each lane, and eight Targets: the rows that its lanes stand for, which are
// stored in lane order. A negative width is one row spread over all lanes, for the first target.
//
// The kernels check neither indices nor targets, so only package sparse builds these.
type Slices struct {
	Widths  []int32
	Targets []uint16
	Index   []int32
	// Only one of these holds the entries' values.
	Values []float64
	Narrow []float32
}

// slicedProductGo sets dst to the product of the rows in s, from s.Values, with x.
func slicedProductGo(dst, x []float64, s *Slices) { slicedRows(dst, x, s, s.Values) }

// slicedProductNarrowGo sets dst to the product of the rows in s, from s.Narrow, with x.
func slicedProductNarrowGo(dst, x []float64, s *Slices) { slicedRows(dst, x, s, s.Narrow) }

func slicedRows[T float32 | float64](dst, x []float64, s *Slices, values []T) {
	index := s.Index
	for k, width := range s.Widths {
		var s0, s1, s2, s3, s4, s5, s6, s7 float64
		for range max(width, -width) {
			j, v := (*[SliceLanes]int32)(index), (*[SliceLanes]T)(values)
			s0, s1 = s0+float64(v[0])*x[j[0]], s1+float64(v[1])*x[j[1]]
			s2, s3 = s2+float64(v[2])*x[j[2]], s3+float64(v[3])*x[j[3]]
			s4, s5 = s4+float64(v[4])*x[j[4]], s5+float64(v[5])*x[j[5]]
			s6, s7 = s6+float64(v[6])*x[j[6]], s7+float64(v[7])*x[j[7]]
			index, values = index[SliceLanes:], values[SliceLanes:]
		}
		to := (*[SliceLanes]uint16)(s.Targets[k*SliceLanes:])
		if width < 0 {
			dst[to[0]] = ((s0 + s4) + (s2 + s6)) + ((s1 + s5) + (s3 + s7))
			continue
		}
		dst[to[0]], dst[to[1]], dst[to[2]], dst[to[3]] = s0, s1, s2, s3
		dst[to[4]], dst[to[5]], dst[to[6]], dst[to[7]] = s4, s5, s6, s7
	}
}

// Halpern holds the weights of a step's result, the iterate and an anchor in the next iterate.
type Halpern struct{ Next, Current, Anchor float64 }

func (b *Halpern) of(next, current, anchor float64) float64 {
	return b.Next*next + b.Current*current + b.Anchor*anchor
}

// prefetchAtGo asks for x at the given indices to be brought into the cache. It changes nothing.
func prefetchAtGo(x []float64, indices []int32) { _, _ = x, indices }

// BoxColumns are the vectors of a linear program's primal step.
type BoxColumns struct{ X, Anchor, Next, Step, Cost, Lower, Upper []float64 }

// boxPrimalStepGo sets Next = clip(X − Step·(Cost + product)), and then X to its blend.
func boxPrimalStepGo(c *BoxColumns, product []float64, b *Halpern) {
	for j, p := range product {
		c.Next[j] = min(max(c.X[j]-c.Step[j]*(c.Cost[j]+p), c.Lower[j]), c.Upper[j])
		c.X[j] = b.of(c.Next[j], c.X[j], c.Anchor[j])
	}
}

// BoxRows are the vectors of a linear program's dual step. Activity goes with Y as Ax does.
type BoxRows struct{ Y, Anchor, Activity, ActivityAnchor, Trial, Step, Lower, Upper []float64 }

// BoxAscent returns the proximal step from y for the support function of [lower, upper].
// It is exactly zero on a row that is not at a bound.
func BoxAscent(y, activity, step, lower, upper float64) float64 {
	return min(y+step*(activity-lower), max(y+step*(activity-upper), 0))
}

// boxDualStepGo sets Y to the blend of its ascent along activity, Activity to the blend of
// activity, and then Trial to the ascent of the new Y along the new Activity.
func boxDualStepGo(r *BoxRows, activity []float64, b *Halpern) {
	for i, a := range activity {
		r.Y[i] = b.of(BoxAscent(r.Y[i], a, r.Step[i], r.Lower[i], r.Upper[i]), r.Y[i], r.Anchor[i])
		r.Activity[i] = b.of(a, r.Activity[i], r.ActivityAnchor[i])
		r.Trial[i] = BoxAscent(r.Y[i], r.Activity[i], r.Step[i], r.Lower[i], r.Upper[i])
	}
}

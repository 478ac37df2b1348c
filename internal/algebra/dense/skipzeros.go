package dense

import "github.com/spida-solver/spida/internal/machine/limits"

// maxCopied bounds the elements of a ZeroSkipper's copies, at 1 GB. They also take at most half of the memory that is left.
const maxCopied = 1 << 27

// A ZeroSkipper multiplies by a matrix, and reads only the rows or columns that a sparse vector needs.
// It keeps copies of up to half of the columns, so the matrix must not change. It must be finite too,
// since a skipped NaN would go unseen. A product's bits do not depend on the products before it.
type ZeroSkipper struct {
	a Matrix
	// copies holds, for each column, its copy or nil. free is the room that holds no copy.
	copies, free [][]float64
	most         int

	vectors [][]float64
	weights []float64
	list    []int32
}

// NewZeroSkipper returns the products of a. Memory for copies is touched only as they are made.
func NewZeroSkipper(a Matrix) *ZeroSkipper {
	copied := int(min(maxCopied, limits.Available()/8/2))
	most, longest := min(a.Cols/2, copied/max(a.Rows, 1)), max(a.Rows, a.Cols)
	s := &ZeroSkipper{
		a: a, copies: make([][]float64, a.Cols), free: make([][]float64, most), most: most,
		vectors: make([][]float64, 0, longest), weights: make([]float64, 0, longest), list: make([]int32, 0, most),
	}
	room := new(buffer).matrix(most, a.Rows)
	for k := range s.free {
		s.free[k] = room.Row(most - 1 - k)
	}
	return s
}

// Apply sets y = Ax.
func (s *ZeroSkipper) Apply(y, x []float64) {
	checkGemv(N, s.a, x, y)
	if nonzeros(x) > s.most {
		Gemv(N, 1, s.a, x, 0, y)
		return
	}
	s.copyColumns(x)
	s.combine(y, x, func(j int) []float64 { return s.copies[j] })
}

// ApplyTransposed sets y = Aᵀx.
func (s *ZeroSkipper) ApplyTransposed(y, x []float64) {
	checkGemv(T, s.a, x, y)
	if 5*nonzeros(x) > 4*len(x) {
		Gemv(T, 1, s.a, x, 0, y)
		return
	}
	s.combine(y, x, s.a.Row)
}

func (s *ZeroSkipper) combine(y, x []float64, vector func(int) []float64) {
	vectors, weights := s.vectors, s.weights
	for i, weight := range x {
		if weight != 0 {
			vectors, weights = append(vectors, vector(i)), append(weights, weight)
		}
	}
	Combine(y, vectors, weights)
}

// copyColumns makes the copies that x lacks. When room runs out, it gives up those that x does not use.
func (s *ZeroSkipper) copyColumns(x []float64) {
	list, targets := s.list, s.vectors
	for j, weight := range x {
		if weight != 0 && s.copies[j] == nil {
			list = append(list, int32(j))
		}
	}
	for j := 0; len(s.free) < len(list); j++ {
		if x[j] == 0 && s.copies[j] != nil {
			s.free, s.copies[j] = append(s.free, s.copies[j]), nil
		}
	}
	for _, j := range list {
		last := len(s.free) - 1
		s.copies[j], s.free = s.free[last], s.free[:last]
		targets = append(targets, s.copies[j])
	}
	if len(list) > 0 {
		CopyColumns(targets, s.a, list)
	}
}

func nonzeros(x []float64) (count int) {
	for _, v := range x {
		if v != 0 {
			count++
		}
	}
	return count
}

package rpca

import (
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/svt"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// factors turn rows of the image L into rows of X = (L·mix)·right. They are those of a subspace,
// laid out for the kernels.
type factors[T float] struct {
	*arithmetic[T]
	*tiling
	// rank is that of X. leftWidth and imageWidth are the padded widths of L·mix and of L.
	rank, leftWidth, imageWidth int
	mix, right                  []T
	// diagonal says that the subspace's mix only scales the columns of L. right then holds the scales.
	diagonal bool
}

func (f *factors[T]) set(s *svt.Subspace) {
	mix, right := s.Mix(), s.Right()
	f.rank, f.leftWidth, f.imageWidth = mix.Rows, roundUp(mix.Rows, colUnit), roundUp(mix.Cols, colUnit)
	if f.diagonal = isDiagonal(mix); !f.diagonal {
		f.mix = layOutColumns(f.mix, mix, f.imageWidth, f.leftWidth)
	}
	f.right = grow(f.right, f.rank*f.stride)
	for i := range f.rank {
		row := f.right[i*f.stride:][:f.cols]
		if f.narrow(row, right.Row(i)); f.diagonal {
			for j, value := range right.Row(i) {
				row[j] = T(mix.At(i, i) * value)
			}
		}
	}
}

func isDiagonal(a dense.Matrix) bool {
	for i := range a.Rows {
		if simd.AbsMax(a.Row(i)[:i]) != 0 || simd.AbsMax(a.Row(i)[i+1:]) != 0 {
			return false
		}
	}
	return true
}

// layOutColumns returns the transpose of src, padded with zeros to rows × cols, in the space of dst.
func layOutColumns[T float](dst []T, src dense.Matrix, rows, cols int) []T {
	dst = grow(dst, rows*cols)
	clear(dst)
	const block = 64 // Rows of dst that stay in the first-level cache together.
	for from := 0; from < src.Cols; from += block {
		for j := range src.Rows {
			for i, value := range src.Row(j)[from:min(from+block, src.Cols)] {
				dst[(from+i)*cols+j] = T(value)
			}
		}
	}
	return dst
}

// left sets dst to the left factor of the given rows of the image.
func (f *factors[T]) left(dst, image []T, rows int) {
	if f.diagonal {
		for i := range rows {
			copy(dst[i*f.leftWidth:][:f.leftWidth], image[i*f.imageWidth:])
		}
		return
	}
	f.multiply(byRows(dst, f.leftWidth), byRows(image, f.imageWidth), byRows(f.mix, f.leftWidth), rows, f.imageWidth, f.leftWidth, false, nil)
}

// lowRank sets dst to the rows of X, with zeros in the padding, that have the given left factor.
func (f *factors[T]) lowRank(dst, left []T, rows int, ahead *lookahead[T]) {
	f.multiply(byRows(dst, f.stride), byRows(left, f.leftWidth), byRows(f.right, f.stride), rows, f.rank, f.stride, false, ahead)
}

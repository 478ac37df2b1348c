package picture

// Shrink returns the picture at a size no larger, without its alpha. Each new pixel is the mean of
// the area that it covers.
func (p *Picture) Shrink(rows, cols int) *Picture {
	small := p.blank(rows, cols)
	small.Spacing.Y *= float64(p.Rows) / float64(rows)
	small.Spacing.X *= float64(p.Cols) / float64(cols)
	line := make([]float64, p.Cols)
	for c := range p.Channels {
		for i := range rows {
			clear(line)
			for from := i * p.Rows / rows; from*rows < (i+1)*p.Rows; from++ {
				weight := overlap(from, p.Rows, i, rows)
				for j, v := range p.row(c, from) {
					line[j] += weight * v
				}
			}
			out := small.row(c, i)
			for j := range out {
				for from := j * p.Cols / cols; from*cols < (j+1)*p.Cols; from++ {
					out[j] += overlap(from, p.Cols, j, cols) * line[from]
				}
			}
		}
	}
	return small
}

// overlap returns the share of cell i of m that cell j of n covers, when both cut up one length.
func overlap(j, n, i, m int) float64 {
	return float64(min((j+1)*m, (i+1)*n)-max(j*m, i*n)) / float64(n)
}

// Crop returns a copy of a part of the picture, without its alpha.
func (p *Picture) Crop(top, left, rows, cols int) *Picture {
	part := p.blank(rows, cols)
	for c := range p.Channels {
		for i := range rows {
			copy(part.row(c, i), p.row(c, top+i)[left:])
		}
	}
	return part
}

// blank returns an opaque black picture of another size, which is otherwise like p.
func (p *Picture) blank(rows, cols int) *Picture {
	other := p.With(make([]float64, rows*cols*p.Channels))
	other.Rows, other.Cols, other.Slices, other.Alpha, other.header = rows, cols, 0, nil, nil
	return other
}

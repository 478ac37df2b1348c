package simd

//go:generate go -C gen run ./panel

// The panel kernels multiply matrices where they lie, without packing, which pays when one side is
// thin and the operands are already in cache.
const (
	// PanelRows is the number of rows of the result that one call makes.
	PanelRows = 8
	// PanelCols divides the number of its columns.
	PanelCols = 16
	// PanelFetch sets the pace at which a call fetches memory for later, which is about what one core
	// can draw while it multiplies.
	PanelFetch = 4
)

// panelProductGo sets c[i·cRow + j] = keep·c[i·cRow + j] + Σₖ a[i·aRow + k·aStep]·b[k·bRow + j] for
// i < PanelRows, j < cols and k < depth. keep is 0 or 1, and depth is positive.
// Meanwhile it may bring depth·cols/PanelFetch numbers from the start of soon and of later into the cache.
func panelProductGo(c []float64, cRow int, a []float64, aRow, aStep int, b []float64, bRow, depth, cols, keep int, soon, later []float64) {
	_, _ = soon, later
	panel(c, cRow, a, aRow, aStep, b, bRow, depth, cols, keep)
}

// panelProduct32Go is [PanelProduct] in float32.
func panelProduct32Go(c []float32, cRow int, a []float32, aRow, aStep int, b []float32, bRow, depth, cols, keep int, soon, later []float32) {
	_, _ = soon, later
	panel(c, cRow, a, aRow, aStep, b, bRow, depth, cols, keep)
}

func panel[T float32 | float64](c []T, cRow int, a []T, aRow, aStep int, b []T, bRow, depth, cols, keep int) {
	for j := 0; j < cols; j += 4 {
		for i := 0; i < PanelRows; i += 2 {
			var s0, s1, s2, s3, t0, t1, t2, t3 T
			for k := range depth {
				u, v, row := a[i*aRow+k*aStep], a[(i+1)*aRow+k*aStep], (*[4]T)(b[k*bRow+j:])
				s0, s1, s2, s3 = s0+u*row[0], s1+u*row[1], s2+u*row[2], s3+u*row[3]
				t0, t1, t2, t3 = t0+v*row[0], t1+v*row[1], t2+v*row[2], t3+v*row[3]
			}
			upper, lower := (*[4]T)(c[i*cRow+j:]), (*[4]T)(c[(i+1)*cRow+j:])
			if keep != 0 {
				s0, s1, s2, s3 = s0+upper[0], s1+upper[1], s2+upper[2], s3+upper[3]
				t0, t1, t2, t3 = t0+lower[0], t1+lower[1], t2+lower[2], t3+lower[3]
			}
			*upper, *lower = [4]T{s0, s1, s2, s3}, [4]T{t0, t1, t2, t3}
		}
	}
}

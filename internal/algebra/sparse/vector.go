package sparse

// Dot returns the inner product of x with the vector that has values at the places index.
func Dot(index []int32, values, x []float64) float64 {
	var even, odd float64
	values = values[:len(index)]
	k := 1
	for ; k < len(index); k += 2 {
		even += values[k-1] * x[index[k-1]]
		odd += values[k] * x[index[k]]
	}
	if k == len(index) {
		even += values[k-1] * x[index[k-1]]
	}
	return even + odd
}

// Axpy adds a multiple of that vector to dst.
func Axpy(dst []float64, multiple float64, index []int32, values []float64) {
	values = values[:len(index)]
	for k, i := range index {
		dst[i] += multiple * values[k]
	}
}

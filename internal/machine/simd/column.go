package simd

//go:generate go -C gen run ./column

// Four is four vectors that a kernel reads side by side, each with a weight. Four streams keep the
// memory busier than one does.
type Four struct {
	Vectors [4][]float64
	Weights [4]float64
}

// dotFourGo returns the inner products of v with the four vectors.
func dotFourGo(v []float64, f *Four) (a, b, c, d float64) {
	p, q, r, s := f.Vectors[0][:len(v)], f.Vectors[1][:len(v)], f.Vectors[2][:len(v)], f.Vectors[3][:len(v)]
	for i, factor := range v {
		a, b, c, d = a+factor*p[i], b+factor*q[i], c+factor*r[i], d+factor*s[i]
	}
	return a, b, c, d
}

// addFourGo adds the four vectors, times their weights, to y.
func addFourGo(y []float64, f *Four) {
	p, q, r, s := f.Vectors[0][:len(y)], f.Vectors[1][:len(y)], f.Vectors[2][:len(y)], f.Vectors[3][:len(y)]
	a, b, c, d := f.Weights[0], f.Weights[1], f.Weights[2], f.Weights[3]
	for i := range y {
		y[i] += (a*p[i] + b*q[i]) + (c*r[i] + d*s[i])
	}
}

// addThenDotFourGo is AddFour of y and old, and then DotFour of v and f, in one pass. v may be y.
func addThenDotFourGo(y []float64, old *Four, v []float64, f *Four) (a, b, c, d float64) {
	addFourGo(y, old)
	return dotFourGo(v[:len(y)], f)
}

package simd

//go:generate go -C gen run ./column

// dotAheadGo returns ⟨x, y⟩, and meanwhile asks the cache for next, which is as long as x.
// The processor's own prefetching is too slow to start on a walk through short, scattered vectors.
func dotAheadGo(x, y, next []float64) float64 {
	_ = next[:len(x)]
	return dotGo(x, y)
}

// axpyAheadGo sets y += a·x, and meanwhile asks the cache for next, which is as long as y.
func axpyAheadGo(y []float64, a float64, x, next []float64) {
	_ = next[:len(y)]
	axpyGo(y, a, x)
}

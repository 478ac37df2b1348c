package simd

import "testing"

func TestChoiceNeverExceedsTheProcessor(t *testing.T) {
	for _, c := range []struct {
		wanted          string
		supported, want level
	}{
		{"", avx512, avx512},
		{"avx2", avx512, avx2},
		{"go", avx2, plainGo},
		{"avx512", avx2, avx2},
		{"avx2", plainGo, plainGo},
		{"unknown", avx2, avx2},
	} {
		if got := choose(c.wanted, c.supported); got != c.want {
			t.Errorf("choose(%q, %d) = %d, want %d", c.wanted, c.supported, got, c.want)
		}
	}
}

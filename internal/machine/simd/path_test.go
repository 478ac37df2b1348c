package simd

import "testing"

func TestChoiceNeverExceedsTheProcessor(t *testing.T) {
	plain, older, newer, arm := []level{plainGo}, []level{plainGo, avx2}, []level{plainGo, avx2, avx512}, []level{plainGo, neon}
	for _, c := range []struct {
		wanted    string
		supported []level
		want      level
	}{
		{"", newer, avx512},
		{"avx2", newer, avx2},
		{"neon", newer, avx512},
		{"go", older, plainGo},
		{"avx512", older, avx2},
		{"avx2", plain, plainGo},
		{"unknown", older, avx2},
		{"", arm, neon},
		{"avx2", arm, neon},
		{"go", arm, plainGo},
	} {
		if got := choose(c.wanted, c.supported); got != c.want {
			t.Errorf("choose(%q, %d) = %d, want %d", c.wanted, c.supported, got, c.want)
		}
	}
}

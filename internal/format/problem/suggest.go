package problem

import (
	"fmt"
	"slices"
	"strings"
)

// mostListed is the most names that an error lists in full.
const mostListed = 12

// Unknown returns the error for a name that is not among the known ones, with the one that was
// probably meant. what is the kind of name.
func Unknown(what, name string, known []string) error {
	known = slices.Sorted(slices.Values(known))
	if meant := Closest(name, known); meant != "" {
		return fmt.Errorf("unknown %s %q; did you mean %q?", what, name, meant)
	}
	if len(known) == 0 || len(known) > mostListed {
		return fmt.Errorf("unknown %s %q", what, name)
	}
	return fmt.Errorf("unknown %s %q; choose one of %s", what, name, strings.Join(known, ", "))
}

// Closest returns the known name that is the fewest slips away, or "" if none is near.
func Closest(name string, known []string) (best string) {
	typed := []rune(strings.ToLower(name))
	least := (len(typed)+1)/3 + 1
	for _, candidate := range known {
		other := []rune(strings.ToLower(candidate))
		if len(typed) > 64 || len(other) > 64 {
			continue
		}
		if slips := editDistance(typed, other); slips < least {
			best, least = candidate, slips
		}
	}
	return best
}

// editDistance counts insertions, deletions, substitutions and swaps of neighbours.
func editDistance(a, b []rune) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				d[i][j] = 1 + min(d[i-2][j-2], d[i-1][j], d[i][j-1])
			default:
				d[i][j] = 1 + min(d[i-1][j-1], d[i-1][j], d[i][j-1])
			}
		}
	}
	return d[len(a)][len(b)]
}

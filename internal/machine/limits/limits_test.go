package limits

import (
	"math"
	"strings"
	"testing"
)

func TestCheck(t *testing.T) {
	if err := Check("a matrix", 8, 1000, 1000); err != nil {
		t.Error(err)
	}
	for want, factors := range map[string][]int{
		"a matrix needs 8 EB of memory": {8, 1e9, 1e9},
		"of memory, and only":           {8, math.MaxInt, math.MaxInt},
		"negative size":                 {8, -1, -1},
	} {
		if err := Check("a matrix", factors...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Check(%v) = %v, want %q", factors, err, want)
		}
	}
}

func TestGrow(t *testing.T) {
	s, err := Grow("a list", []int{1, 2}, 100, 8)
	if err != nil || len(s) != 2 || s[1] != 2 || cap(s) < 102 {
		t.Errorf("Grow = %v (capacity %d), %v", s, cap(s), err)
	}
	if _, err := Grow("a list", s, 1<<50, 8); err == nil {
		t.Error("an absurd growth was allowed")
	}
}

func TestRequireUnwindsToRescue(t *testing.T) {
	grow := func(need float64) (err error) {
		defer Rescue(&err)
		Require("the working set", need)
		return nil
	}
	if small, huge := grow(1e3), grow(1e18); small != nil || huge == nil || !strings.Contains(huge.Error(), "the working set needs 1 EB") {
		t.Errorf("got %v and %v", small, huge)
	}
}

package parallel

import (
	"runtime"
	"sync/atomic"
	"testing"
)

func withThreads(t testing.TB, n int) {
	old := runtime.GOMAXPROCS(n)
	t.Cleanup(func() { runtime.GOMAXPROCS(old) })
}

func TestForRunsEachShardOnce(t *testing.T) {
	for _, threads := range []int{1, 2, 7} {
		withThreads(t, threads)
		for round := range 300 {
			counts := make([]int, round%40)
			For(len(counts), func(shard int) { counts[shard]++ })
			for shard, count := range counts {
				if count != 1 {
					t.Fatalf("%d threads: shard %d of %d ran %d times", threads, shard, len(counts), count)
				}
			}
		}
	}
}

func TestForNests(t *testing.T) {
	withThreads(t, 3)
	var total atomic.Int32
	For(5, func(int) { For(6, func(int) { total.Add(1) }) })
	if total.Load() != 30 {
		t.Errorf("ran %d inner shards, want 30", total.Load())
	}
}

func TestForRaisesPanicsOnTheCaller(t *testing.T) {
	withThreads(t, 4)
	defer func() {
		if cause := recover(); cause != "boom" {
			t.Errorf("recovered %v, want boom", cause)
		}
	}()
	For(8, func(shard int) {
		if shard == 7 {
			panic("boom")
		}
	})
}

func TestSpansTileTheRange(t *testing.T) {
	for n := range 100 {
		next := 0
		for shard := range 7 {
			lo, hi := Span(n, 7, shard, 8)
			if lo != next || hi < lo || (hi != n && hi%8 != 0) {
				t.Fatalf("n = %d: shard %d is [%d, %d) after %d", n, shard, lo, hi, next)
			}
			next = hi
		}
		if next != n {
			t.Fatalf("n = %d: the shards end at %d", n, next)
		}
	}
}

func TestTaskAllocatesNothing(t *testing.T) {
	task := NewTask(func(out *[]int, shard int) { (*out)[shard] = shard })
	out := make([]int, 4)
	if allocs := testing.AllocsPerRun(20, func() { task.Run(4, out) }); allocs != 0 || out[3] != 3 {
		t.Errorf("%v allocations, result %v", allocs, out)
	}
}

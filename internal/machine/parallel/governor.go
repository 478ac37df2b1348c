package parallel

import (
	"math"
	"time"
)

const (
	// starved is the share of the processor time that its threads ask for, under which the team shrinks.
	starved = 0.7
	// shortGap is the longest time between loops in which the caller is taken to compute, not to wait.
	shortGap = 500 * time.Microsecond
	// A shrunken team tries all its threads again after a rest, which grows while that fails.
	firstRest, longestRest = 4 * window, 64 * window
)

var epoch = time.Now()

func clock() time.Duration { return time.Since(epoch) }

// A governor shrinks the team while the machine has too few free cores for it. Threads that poll
// for each other then only take time from those that have work. It decides who runs a shard, and
// so cannot change a result.
type governor struct {
	limit       int // zero if there is none
	until, rest time.Duration
	suspect     bool // the last window was starved

	// The current window:
	start   usage
	calling time.Duration // the time for which the caller wanted a core
	lastEnd time.Duration
	threads int // the most in any loop, or zero before its first
}

// usage is counted from the start of the process.
type usage struct {
	awake time.Duration // the time for which workers wanted a core
	given time.Duration // the processor time of all threads
}

// allow returns how many of so many threads may run a loop now.
func (g *governor) allow(threads int, now time.Duration) int {
	if g.limit > 0 && now >= g.until {
		g.limit, g.threads = 0, 0
	}
	if g.limit > 0 {
		return min(threads, g.limit)
	}
	return threads
}

// record takes a finished loop into account. It calls measure once in a window.
func (g *governor) record(threads int, begin, end time.Duration, measure func() usage) {
	gap := begin - g.lastEnd
	g.lastEnd = end
	if g.threads == 0 {
		g.start, g.calling, g.threads = measure(), 0, threads
		return
	}
	if gap <= shortGap {
		g.calling += gap
	}
	g.calling, g.threads = g.calling+end-begin, max(g.threads, threads)
	if g.calling >= window {
		total := measure()
		g.judge(float64(total.given-g.start.given)/float64(g.calling+total.awake-g.start.awake), end)
		g.start, g.calling, g.threads = total, 0, threads
	}
}

// judge acts on the second starved window in a row, since one may be another program's brief burst.
func (g *governor) judge(share float64, now time.Duration) {
	switch {
	case share >= starved && g.limit == 0:
		g.suspect, g.rest = false, 0
	case share >= starved:
	case !g.suspect:
		g.suspect = true
	default:
		g.rest = min(max(firstRest, 4*g.rest), longestRest)
		g.limit, g.until = max(1, int(math.Round(share*float64(g.threads)))), now+g.rest
	}
}

// unlimitedTime stands in for a processor time that is not known, so that the team never shrinks.
func unlimitedTime() time.Duration { return maxThreads * clock() }

package parallel

import (
	"testing"
	"time"
)

// A machine runs loops of a millisecond on a made-up clock.
type machine struct {
	governor
	now  time.Duration
	used usage
}

// run returns the mean number of threads in so many loops, when each has a pause after it.
func (m *machine) run(loops, threads int, freeCores float64, pause time.Duration) (mean float64) {
	for range loops {
		n, begin := m.allow(threads, m.now), m.now
		m.now += time.Millisecond
		m.used.awake += time.Duration(n-1) * time.Millisecond
		m.used.given += time.Duration(min(float64(n), freeCores) * float64(time.Millisecond))
		if n > 1 {
			m.record(n, begin, m.now, func() usage { return m.used })
		}
		m.now += pause
		mean += float64(n)
	}
	return mean / float64(loops)
}

func TestTeamFitsTheFreeCores(t *testing.T) {
	windows := func(n int) int { return n * int(window/time.Millisecond) }
	for _, c := range []struct {
		name                   string
		threads                int
		freeCores, least, most float64
		pause                  time.Duration
	}{
		{"quiet", 2, 2, 2, 2, 0},
		{"waiting for input", 8, 8, 8, 8, 10 * time.Millisecond},
		{"four runs on two cores", 2, 0.5, 1, 1.05, 0},
		{"half of a large machine", 64, 32, 32, 34, 0},
	} {
		var m machine
		if mean := m.run(windows(500), c.threads, c.freeCores, c.pause); mean < c.least || mean > c.most {
			t.Errorf("%s: %.2f threads, want %v to %v", c.name, mean, c.least, c.most)
		}
		m.run(int(longestRest/time.Millisecond), c.threads, float64(c.threads), 0)
		burst := m.run(windows(2), c.threads, float64(c.threads), 0) + m.run(windows(1)/2, c.threads, 0.1, 0)
		if after := m.run(windows(10), c.threads, float64(c.threads), 0); burst+after != 3*float64(c.threads) {
			t.Errorf("%s: %.2f threads once the machine is quiet but for a burst", c.name, after)
		}
	}
}

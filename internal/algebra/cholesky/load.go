package cholesky

import "github.com/spida-solver/spida/internal/machine/parallel"

// loadGrain is the fewest values of the factor that are worth a shard.
const loadGrain = 1 << 16

// addressRow finds the addresses of a row of the matrix, which is at place i and ends with its diagonal.
func (p *layout) addressRow(addresses, index []int32, i int32) {
	last := len(addresses) - 1
	for k, u := range index[:last] {
		addresses[k] = p.address(max(i, p.place[u]), min(i, p.place[u]))
	}
	addresses[last] = i
}

// loadOrder cuts a matrix's values into stretches. A long row mostly runs across the factor's
// columns, and shares its cache lines there with the next rows, so such rows take turns.
func loadOrder(start []int) (stretches [][2]int) {
	const long, turn, together = 512, 64, 32
	rows, done := len(start)-1, 0
	for i := 0; i < rows; {
		end := i
		for end < min(rows, i+together) && start[end+1]-start[end] >= long {
			end++
		}
		if end == i {
			if i++; i == rows || start[i]-done >= loadGrain/4 {
				stretches, done = append(stretches, [2]int{done, start[i]}), start[i]
			}
			continue
		}
		stretches, done = append(stretches, [2]int{done, start[i]}), start[end]
		turns := (start[i+1] - start[i]) / turn
		for t := range turns {
			for r := i; r < end; r++ {
				lo, hi := parallel.Span(start[r+1]-start[r], turns, t, 1)
				stretches = append(stretches, [2]int{start[r] + lo, start[r] + hi})
			}
		}
		i = end
	}
	return stretches
}

// load puts the matrix into the factor's values.
func (f *SymmetricFactor) load() {
	if shards := parallel.Shards(len(f.values), loadGrain); shards > 1 {
		clearShard.Run(shards, loadJob{f, shards})
		loadShard.Run(shards, loadJob{f, shards})
		return
	}
	clear(f.values)
	f.loadStretches(0, len(f.stretches))
}

type loadJob struct {
	*SymmetricFactor
	shards int
}

var clearShard = parallel.NewTask(func(j *loadJob, shard int) {
	lo, hi := parallel.Span(len(j.values), j.shards, shard, 8)
	clear(j.values[lo:hi])
})

var loadShard = parallel.NewTask(func(j *loadJob, shard int) {
	j.loadStretches(parallel.Span(len(j.stretches), j.shards, shard, 1))
})

func (f *SymmetricFactor) loadStretches(lo, hi int) {
	to := f.values
	for _, s := range f.stretches[lo:hi] {
		from := f.matrix.values[s[0]:s[1]]
		for k, at := range f.addresses[s[0]:s[1]] {
			to[at] = from[k]
		}
	}
}

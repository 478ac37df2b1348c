package columns

import (
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// maxScatterShards bounds the shards of a loop that needs a vector for each.
const maxScatterShards = 16

// partials lets the shards of a loop add into one vector: each has its own, and they are added up
// in order.
type partials struct {
	vectors [maxScatterShards][]float64 // the first is the destination
	shards  int
}

func (p *partials) begin(dst []float64, shards int) {
	p.vectors[0], p.shards = dst, shards
	for shard := 1; shard < shards; shard++ {
		p.vectors[shard] = vector.Resized(p.vectors[shard], len(dst))
	}
}

// cleared returns the vector of one shard, set to zero.
func (p *partials) cleared(shard int) []float64 {
	clear(p.vectors[shard])
	return p.vectors[shard]
}

func (p *partials) end() {
	for _, vector := range p.vectors[1:p.shards] {
		simd.Axpy(p.vectors[0], 1, vector)
	}
}

package barrier

import "github.com/spida-solver/spida/internal/machine/parallel"

// conesPerShard is the least number of small cones that is worth a thread.
const conesPerShard = 256

// A shard is a run of cones that one thread serves, with what it finds in a sweep.
type shard struct {
	members []member
	// serial marks a run of semidefinite cones. Their blocks share entries, and their products use threads.
	serial bool

	reach   lengths
	sum     float64
	refused bool
}

// cutShards deals the cones out to shards, and gives each shard's second-order cones their scratch.
func cutShards(members []member, room *arena[float64]) (shards []shard) {
	most := (len(members) + parallel.Shards(len(members), conesPerShard) - 1) / parallel.Shards(len(members), conesPerShard)
	isMatrix := func(m *member) bool { _, is := m.cone.(*semidefinite); return is }
	for len(members) > 0 {
		serial, count, largest := isMatrix(&members[0]), 0, 0
		for ; count < len(members) && isMatrix(&members[count]) == serial && (serial || count < most); count++ {
			if c, round := members[count].cone.(*secondOrder); round {
				largest = max(largest, len(c.w))
			}
		}
		const cacheLine = 8
		scratch := room.take(2*largest + cacheLine)
		for i := range count {
			if c, round := members[i].cone.(*secondOrder); round {
				c.scratch = scratch
			}
		}
		shards, members = append(shards, shard{members: members[:count], serial: serial}), members[count:]
	}
	return shards
}

// A sweep is a pass over the cones, with the arguments that its body needs.
type sweep struct {
	*system
	body    func(w *sweep, part *shard)
	request *request
	point   *point
	step    lengths
	band    band
	mu      float64
}

var sweepTask = parallel.NewTask(func(w *sweep, k int) {
	if part := &w.shards[k]; !part.serial {
		w.body(w, part)
	}
})

// run makes the pass. Its results are in the shards.
func (k *system) run(w sweep) {
	w.system = k
	k.current = w
	threaded := len(k.members) >= 2*conesPerShard
	if threaded {
		sweepTask.Run(len(k.shards), w)
	}
	for i := range k.shards {
		if !threaded || k.shards[i].serial {
			w.body(&k.current, &k.shards[i])
		}
	}
}

func assembleBlocks(w *sweep, part *shard) {
	for i := range part.members {
		m := &part.members[i]
		m.block.assemble(w.system, m)
	}
}

func reduceBlocks(w *sweep, part *shard) {
	for i := range part.members {
		m := &part.members[i]
		m.block.reduce(w.system, m, w.request)
	}
}

func expandBlocks(w *sweep, part *shard) {
	for i := range part.members {
		m := &part.members[i]
		m.block.expand(w.system, m, w.request, w.point)
	}
}

// aimCones sets the target at mu, for the predictor in point.
func aimCones(w *sweep, part *shard) {
	v, target := &w.iterate, w.target
	for i := range part.members {
		if m := &part.members[i]; w.point == nil {
			m.aim(m.of(target), m.of(v.s), m.of(v.z), 0, nil, nil)
		} else {
			m.aim(m.of(target), m.of(v.s), m.of(v.z), w.mu, m.of(w.point.s), m.of(w.point.z))
		}
	}
}

// reachCones shortens step along the direction in point.
func reachCones(w *sweep, part *shard) {
	v, d, reach := &w.iterate, w.point, w.step
	for i := range part.members {
		m := &part.members[i]
		reach = lengths{m.reach(m.of(v.s), m.of(d.s), false, reach.primal), m.reach(m.of(v.z), m.of(d.z), true, reach.dual)}
	}
	part.reach = reach
}

// recentreCones aims the end of step along the direction in point into the band.
func recentreCones(w *sweep, part *shard) {
	sum := 0.0
	for i := range part.members {
		m := &part.members[i]
		if c, round := m.cone.(*secondOrder); round {
			sum += c.recentre(m.of(w.target), m.of(w.point.s), m.of(w.point.z), w.step, w.band)
		}
	}
	part.sum = sum
}

// moveCones moves them to point, with mu as the floor.
func moveCones(w *sweep, part *shard) {
	refused := false
	for i := 0; i < len(part.members) && !refused; i++ {
		m := &part.members[i]
		refused = !m.moveTo(m.of(w.point.s), m.of(w.point.z), w.mu)
	}
	part.refused = refused
}

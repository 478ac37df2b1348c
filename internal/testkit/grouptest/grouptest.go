// Package grouptest runs goroutines as the ranks of a group, so that distributed code is tested
// without MPI.
package grouptest

import (
	"fmt"
	"sync"

	"github.com/spida-solver/spida/internal/machine/group"
)

// Run calls body once for each of size ranks, all at once, and waits for them. It panics where MPI
// would hang: when ranks disagree on a collective call, or one returns while others wait for it.
func Run(size int, body func(g group.Group)) {
	w := &world{size: size, calls: make([]call, size)}
	w.changed.L = &w.mu
	var ranks sync.WaitGroup
	for rank := range size {
		ranks.Go(func() {
			m := member{w, rank}
			body(m)
			m.meet(call{name: "return"}, func(_, _ call) {})
		})
	}
	ranks.Wait()
}

type call struct {
	name   string
	root   int
	values []float64
	data   []byte
}

func (c call) String() string {
	return fmt.Sprintf("%s(length %d, root %d)", c.name, len(c.values)+len(c.data), c.root)
}

type world struct {
	size           int
	mu             sync.Mutex
	changed        sync.Cond
	arrived, round int
	calls          []call
}

type member struct {
	*world
	rank int
}

func (m member) Rank() int { return m.rank }
func (m member) Size() int { return m.size }

func (m member) Sum(values []float64) {
	m.meet(call{name: "Sum", values: values}, func(root, other call) {
		for i, v := range other.values {
			root.values[i] += v
		}
	})
}

func (m member) Max(values []float64) {
	m.meet(call{name: "Max", values: values}, func(root, other call) {
		for i, v := range other.values {
			root.values[i] = max(root.values[i], v)
		}
	})
}

func (m member) Broadcast(data []byte, root int) {
	m.meet(call{name: "Broadcast", root: root, data: data}, func(_, _ call) {})
}

// meet waits for all ranks. The last to arrive folds every call into the root's, and copies that back.
func (m member) meet(c call, fold func(root, other call)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.calls[m.rank] = c
	if m.arrived++; m.arrived < m.size {
		for round := m.round; round == m.round; {
			m.changed.Wait()
		}
		return
	}
	root := m.calls[c.root]
	for rank, other := range m.calls {
		if other.name != c.name || other.root != c.root || len(other.values) != len(c.values) || len(other.data) != len(c.data) {
			panic(fmt.Sprintf("rank %d is at %v while rank %d is at %v", rank, other, m.rank, c))
		}
		if rank != c.root {
			fold(root, other)
		}
	}
	for _, other := range m.calls {
		copy(other.values, root.values)
		copy(other.data, root.data)
	}
	m.arrived = 0
	m.round++
	m.changed.Broadcast()
}

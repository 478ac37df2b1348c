// Package group holds what solvers and writers build on the collective operations of spida.Group.
package group

import (
	"encoding/binary"
	"errors"
)

// Group is spida.Group, declared again for the packages below the root.
type Group interface {
	Rank() int
	Size() int
	Sum(values []float64)
	Max(values []float64)
	Broadcast(data []byte, root int)
}

// Of returns g, or the group of this process alone if g is nil.
func Of(g Group) Group {
	if g == nil {
		return single{}
	}
	return g
}

type single struct{}

func (single) Rank() int             { return 0 }
func (single) Size() int             { return 1 }
func (single) Sum([]float64)         {}
func (single) Max([]float64)         {}
func (single) Broadcast([]byte, int) {}

// Share returns the range [lo, hi) of n items that this rank of g holds.
func Share(g Group, n int) (lo, hi int) {
	g = Of(g)
	return n * g.Rank() / g.Size(), n * (g.Rank() + 1) / g.Size()
}

// Counts returns every rank's count, in rank order. All ranks must call it.
func Counts(g Group, count int) []int {
	g = Of(g)
	sums := make([]float64, g.Size())
	sums[g.Rank()] = float64(count)
	g.Sum(sums)
	counts := make([]int, len(sums))
	for rank, sum := range sums {
		counts[rank] = int(sum)
	}
	return counts
}

// Bytes returns the data of root on every rank, whatever its length. All ranks must call it.
func Bytes(g Group, data []byte, root int) []byte {
	g = Of(g)
	length := binary.LittleEndian.AppendUint64(nil, uint64(len(data)))
	g.Broadcast(length, root)
	if g.Rank() != root {
		data = make([]byte, binary.LittleEndian.Uint64(length))
	}
	g.Broadcast(data, root)
	return data
}

// An agreed error is one that every rank holds, so that all of them can stop in step.
type agreed struct{ error }

func (a agreed) Unwrap() error { return a.error }

// Agree returns nil on every rank if err is nil on every rank. Otherwise all ranks get the error
// of the first rank that has one. All ranks must call it.
func Agree(g Group, err error) error {
	g = Of(g)
	if g.Size() == 1 || IsAgreed(err) {
		return err
	}
	fromLast := []float64{0}
	var message []byte
	if err != nil {
		fromLast[0], message = float64(g.Size()-g.Rank()), []byte(err.Error())
	}
	if g.Max(fromLast); fromLast[0] == 0 {
		return nil
	}
	first := g.Size() - int(fromLast[0])
	if message = Bytes(g, message, first); g.Rank() != first {
		err = errors.New(string(message))
	}
	return agreed{err}
}

// IsAgreed reports whether err came from [Agree] on several ranks.
func IsAgreed(err error) bool {
	return errors.As(err, new(agreed))
}

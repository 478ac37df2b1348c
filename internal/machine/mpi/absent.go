//go:build !mpi

package mpi

import "fmt"

// Built reports whether this binary has MPI.
const Built = false

// Start returns no world. It fails if the program was started on several ranks, each of which
// would solve the whole problem and write the same outputs.
func Start() (World, error) {
	if size, _ := launched(); size > 1 {
		return nil, fmt.Errorf("started on %d ranks, but this binary has no MPI; "+
			"run it on one, or build it with: go build -tags mpi ./cmd/spida", size)
	}
	return nil, nil
}

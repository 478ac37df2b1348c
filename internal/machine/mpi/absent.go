//go:build !mpi

package mpi

// Built reports whether this binary has MPI.
const Built = false

// Start returns no world.
func Start() (World, error) { return nil, nil }

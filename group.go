package spida

// A Group is a set of processes, its ranks, that solve one problem together. Every rank makes the
// same call with the same settings and its own share of the data. The methods that take data are
// collective: all ranks call them in the same order with the same lengths, and all must get the
// same bits. They are MPI's Allreduce and Bcast, so any MPI binding can provide a Group.
type Group interface {
	// Rank returns the number of this process, from 0, and Size the number of processes.
	Rank() int
	Size() int
	// Sum replaces each value by its sum over the ranks.
	Sum(values []float64)
	// Max replaces each value by its maximum over the ranks.
	Max(values []float64)
	// Broadcast replaces data by that of the rank root.
	Broadcast(data []byte, root int)
}

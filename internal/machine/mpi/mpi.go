// Package mpi is a thin binding to MPI, built only with the mpi tag. Without the tag it is pure
// Go, and only notices that a launcher has started several copies of the program.
package mpi

import (
	"os"
	"strconv"

	"github.com/spida-solver/spida/internal/machine/group"
)

// A World is all the ranks of a job.
type World interface {
	group.Group
	// Meet waits until every rank has finished its work. A rank that has failed waits only a few
	// seconds, since the others may be waiting for it in a collective call that it will never make.
	// It then gets false, and must Abort. Lower ranks give up first, so one message is printed.
	Meet(failed bool) bool
	// Abort ends all ranks with the exit code, and does not return.
	Abort(exitCode int)
	// Finish shuts MPI down after Meet, and returns the first error of any rank on all of them.
	Finish(err error) error
}

// launchers lists the variables in which Open MPI, the PMI of MPICH and Slurm, and srun give the
// size of the job and the rank. Slurm's are those of a job step, which a batch script is not.
var launchers = [][2]string{
	{"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"},
	{"PMI_SIZE", "PMI_RANK"},
	{"SLURM_STEP_NUM_TASKS", "SLURM_PROCID"},
}

// launched returns the size of the job and this rank, or zeros if no launcher started the program.
func launched() (size, rank int) {
	for _, names := range launchers {
		if size, err := strconv.Atoi(os.Getenv(names[0])); err == nil {
			rank, _ = strconv.Atoi(os.Getenv(names[1]))
			return size, rank
		}
	}
	return 0, 0
}

// Launched reports whether a launcher started the program. It works without MPI.
func Launched() bool {
	size, _ := launched()
	return size > 0
}

// LaunchedRank returns the rank that a launcher gave this process, or 0. It works without MPI.
func LaunchedRank() int {
	_, rank := launched()
	return rank
}

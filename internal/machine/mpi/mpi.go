// Package mpi is a thin binding to MPI, built only with the mpi tag. Without the tag it is pure
// Go, and only notices that a launcher has started several copies of the program.
package mpi

import (
	"cmp"
	"fmt"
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

// The variables in which Open MPI, the PMI of MPICH and Slurm, and srun give the size of the job.
// Slurm's is that of a job step, which a batch script is not.
const (
	openMPISize = "OMPI_COMM_WORLD_SIZE"
	pmiSize     = "PMI_SIZE"
	slurmSize   = "SLURM_STEP_NUM_TASKS"
)

func count(variable string) int {
	n, _ := strconv.Atoi(os.Getenv(variable)) // It is 0 if not set.
	return n
}

// launched returns the size of the job, or 0 if no launcher started the program.
func launched() int { return cmp.Or(count(openMPISize), count(pmiSize), count(slurmSize)) }

// Launched reports whether a launcher started the program. It works without MPI.
func Launched() bool { return launched() > 0 }

// CheckAlone is for a process that has no [World] and is about to solve. Among the copies that mpirun
// starts it gives an error, since each would solve the whole problem and write the same outputs. The
// tasks of srun are as often a farm of independent runs, so the first of them gets a warning at most.
func CheckAlone() (warning string, err error) {
	switch size := launched(); {
	case size <= 1:
	case count(openMPISize) > 0 || count(slurmSize) == 0:
		err = fmt.Errorf("started on %d ranks, but this binary has no MPI; run it on one, or build it with: go build -tags mpi ./cmd/spida", size)
	case count("SLURM_PROCID") == 0:
		warning = fmt.Sprintf("each of Slurm's %d tasks solves on its own; to share one problem, use a binary built with -tags mpi, and srun --mpi=pmix", size)
	}
	return warning, err
}

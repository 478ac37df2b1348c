//go:build mpi

package mpi

/*
#cgo pkg-config: ompi-c
#include <mpi.h>

// MPI's handles are macros, which cgo cannot name. Errors keep MPI's default: they end the job.

static MPI_Comm meeting;
static MPI_Request arrival;

static int start(int *rank, int *size) {
	int provided;
	MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
	MPI_Comm_rank(MPI_COMM_WORLD, rank);
	MPI_Comm_size(MPI_COMM_WORLD, size);
	MPI_Comm_dup(MPI_COMM_WORLD, &meeting);
	return provided >= MPI_THREAD_SERIALIZED;
}

static void sum(double *v, int n) { MPI_Allreduce(MPI_IN_PLACE, v, n, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD); }
static void largest(long long *v, int n) { MPI_Allreduce(MPI_IN_PLACE, v, n, MPI_LONG_LONG, MPI_MAX, MPI_COMM_WORLD); }
static void broadcast(void *data, int n, int root) { MPI_Bcast(data, n, MPI_BYTE, root, MPI_COMM_WORLD); }
static void arrive(void) { MPI_Ibarrier(meeting, &arrival); }
static int all_arrived(void) { int done; MPI_Test(&arrival, &done, MPI_STATUS_IGNORE); return done; }
static int on_first_thread(void) { int is; MPI_Is_thread_main(&is); return is; }
static void abort_job(int code) { MPI_Abort(MPI_COMM_WORLD, code); }
*/
import "C"

import (
	"errors"
	"math"
	"os"
	"runtime"
	"slices"
	"time"
	"unsafe"

	"github.com/spida-solver/spida/internal/machine/group"
)

// Built reports whether this binary has MPI.
const Built = true

const (
	// maxCount keeps a message's length within MPI's int.
	maxCount = 1 << 28
	// patience is how long a failed rank 0 waits for the others to fail too. Each further rank
	// waits stagger longer, up to maxStagger in all.
	patience   = 2 * time.Second
	stagger    = 500 * time.Millisecond
	maxStagger = 20 * time.Second
)

type world struct{ rank, size int }

// Start joins the job, or returns no world if no launcher has set one up. The goroutine that calls it
// must be the one that calls Finish.
func Start() (World, error) {
	if count(openMPISize) == 0 && count(pmiSize) == 0 && os.Getenv("PMIX_RANK") == "" {
		return nil, nil
	}
	runtime.LockOSThread() // MPI_Finalize must run on the thread that ran MPI_Init_thread.
	var rank, size C.int
	if C.start(&rank, &size) == 0 { // Other goroutines make collective calls too.
		return nil, errors.New("this MPI library lacks MPI_THREAD_SERIALIZED")
	}
	if launched() > int(size) {
		return nil, errors.New("the launcher started several copies, but MPI sees each alone; use the mpirun of the MPI that spida was built with")
	}
	return world{int(rank), int(size)}, nil
}

func (w world) Rank() int { return w.rank }
func (w world) Size() int { return w.size }

func (world) Sum(values []float64) {
	for part := range slices.Chunk(values, maxCount) {
		C.sum((*C.double)(&part[0]), C.int(len(part)))
	}
}

// Max compares the values as integers in the same order, with NaN on top. MPI's maximum of floats
// depends on the order of its operands when one is NaN, and ranks would then disagree.
func (world) Max(values []float64) {
	for part := range slices.Chunk(values, maxCount) {
		for i, v := range part {
			if math.IsNaN(v) {
				part[i] = math.NaN()
			}
		}
		keys := unsafe.Slice((*int64)(unsafe.Pointer(&part[0])), len(part))
		flipNegatives(keys)
		C.largest((*C.longlong)(&keys[0]), C.int(len(keys)))
		flipNegatives(keys)
	}
}

// flipNegatives turns the bits of floats into integers of the same order, and back.
func flipNegatives(keys []int64) {
	for i, key := range keys {
		if key < 0 {
			keys[i] = key ^ math.MaxInt64
		}
	}
}

func (world) Broadcast(data []byte, root int) {
	for part := range slices.Chunk(data, maxCount) {
		C.broadcast(unsafe.Pointer(&part[0]), C.int(len(part)), C.int(root))
	}
}

func (w world) Meet(failed bool) bool {
	deadline := time.Now().Add(patience + time.Duration(w.rank)*min(stagger, maxStagger/time.Duration(w.size)))
	for C.arrive(); C.all_arrived() == 0; time.Sleep(200 * time.Microsecond) {
		if failed && time.Now().After(deadline) {
			return false
		}
	}
	return true
}

func (world) Abort(exitCode int) {
	C.abort_job(C.int(exitCode))
	os.Exit(exitCode)
}

func (w world) Finish(err error) error {
	err = group.Agree(w, err)
	if C.on_first_thread() == 0 {
		return errors.New("MPI cannot be shut down from another thread than the one that started it")
	}
	C.MPI_Finalize()
	return err
}

// Allreduce times MPI's sum over the ranks. Built with the mpi tag and started by mpirun, it prints
// the seconds that a sum takes, for each length on its command line.
package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"strconv"
	"time"

	"github.com/spida-solver/spida/internal/machine/mpi"
)

func main() {
	world, err := mpi.Start()
	if err != nil || world == nil {
		log.Fatal("build with -tags mpi, and start with mpirun: ", err)
	}
	for _, arg := range os.Args[1:] {
		length, err := strconv.Atoi(arg)
		if err != nil {
			log.Fatal(err)
		}
		if seconds := timeSum(world, length); world.Rank() == 0 {
			fmt.Println(seconds)
		}
	}
	world.Meet(false)
	if err := world.Finish(nil); err != nil {
		log.Fatal(err)
	}
}

// timeSum returns the mean time of a sum in the fastest of several batches.
func timeSum(world mpi.World, length int) float64 {
	const batches, batchSize = 7, 100
	values, best := make([]float64, length), math.Inf(1)
	for range batches {
		start := time.Now()
		for range batchSize {
			world.Sum(values)
		}
		best = min(best, time.Since(start).Seconds()/batchSize)
	}
	return best
}

// Spida solves convex-concave saddle point problems: sparse recovery, image restoration, robust
// PCA, linear programs, matrix games, and problems stated in a file. Run "spida demo" to see it work.
package main

import (
	"os"

	"github.com/spida-solver/spida/internal/cli"
)

func main() { os.Exit(cli.Main()) }

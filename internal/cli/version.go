package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida/internal/machine/mpi"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// version is set by scripts/release through the linker.
var version string

func newVersion(a *app) *cobra.Command {
	return &cobra.Command{
		Use:         "version",
		Short:       "Print the version, and the vector path in use",
		Example:     "  spida version",
		Args:        cobra.NoArgs,
		Annotations: map[string]string{distributedKey: "yes"},
		RunE: func(*cobra.Command, []string) error {
			withMPI := "no"
			if mpi.Built {
				withMPI = "yes"
			}
			_, err := fmt.Fprintf(a.stdout, "spida %s\nbuilt with   %s for %s/%s\nvector path  %s\nthreads      %d\nMPI          %s\n",
				release(), runtime.Version(), runtime.GOOS, runtime.GOARCH, simd.Path(), runtime.GOMAXPROCS(0), withMPI)
			return err
		},
	}
}

// release returns the version from the linker, or else the one that the go command recorded.
func release() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// Package testenv finds what tests need from outside the project. A test that lacks it is skipped,
// unless SPIDA_REQUIRE is set, as it is in CI; then the test fails.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// Data returns the path of a file or folder under SPIDA_DATA.
func Data(t testing.TB, name string) string {
	t.Helper()
	root := os.Getenv("SPIDA_DATA")
	if root == "" {
		missing(t, "SPIDA_DATA is not set")
	}
	return filepath.Join(root, filepath.FromSlash(name))
}

// Program returns the path of an installed program.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		missing(t, name+" is not installed")
	}
	return path
}

// Python returns the interpreter named by SPIDA_PYTHON, which has NumPy and SciPy.
func Python(t testing.TB) string {
	t.Helper()
	path := os.Getenv("SPIDA_PYTHON")
	if path == "" {
		missing(t, "SPIDA_PYTHON is not set")
	}
	return path
}

// Threads sets GOMAXPROCS until the test ends.
func Threads(t testing.TB, n int) {
	old := runtime.GOMAXPROCS(n)
	t.Cleanup(func() { runtime.GOMAXPROCS(old) })
}

func missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("SPIDA_REQUIRE") != "" {
		t.Fatal(what)
	}
	t.Skip(what)
}

package cli

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spida-solver/spida"
)

// A run is what the program printed and returned.
type run struct {
	stdout, stderr string
	exitCode       int
}

// execute runs the program in this process.
func execute(t testing.TB, args ...string) run {
	t.Helper()
	return executeOn(t.Context(), nil, args...)
}

// executeOn runs the program as one rank of g, or alone if g is nil.
func executeOn(ctx context.Context, g spida.Group, args ...string) run {
	var stdout, stderr strings.Builder
	a := &app{args: append([]string{}, args...), stdout: &stdout, stderr: &stderr, group: g}
	if err := a.execute(ctx); err != nil {
		a.exitCode = printError(&stderr, err)
	}
	return run{stdout.String(), stderr.String(), a.exitCode}
}

// solveJSON runs a solving command with --json, checks its exit code, and returns the object.
func solveJSON(t testing.TB, exitCode int, args ...string) map[string]any {
	t.Helper()
	r := execute(t, append(args, "--json")...)
	if r.exitCode != exitCode {
		t.Fatalf("spida %s: exit code %d, want %d\n%s%s", strings.Join(args, " "), r.exitCode, exitCode, r.stdout, r.stderr)
	}
	return r.object(t)
}

// object returns what --json printed.
func (r run) object(t testing.TB) (object map[string]any) {
	t.Helper()
	if err := json.Unmarshal([]byte(r.stdout), &object); err != nil {
		t.Fatalf("exit code %d and no JSON: %v\n%s%s", r.exitCode, err, r.stdout, r.stderr)
	}
	return object
}

// wantFailure checks the exit code, that there is no result, and that the message has every phrase.
func (r run) wantFailure(t testing.TB, exitCode int, phrases ...string) {
	t.Helper()
	if r.exitCode != exitCode || r.stdout != "" {
		t.Errorf("exit code %d, want %d and no result\n%s%s", r.exitCode, exitCode, r.stdout, r.stderr)
	}
	for _, phrase := range phrases {
		if !strings.Contains(r.stderr, phrase) {
			t.Errorf("the message lacks %q:\n%s", phrase, r.stderr)
		}
	}
}

// tempFile writes content to a file of the given name in a new folder, and returns its path.
func tempFile(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

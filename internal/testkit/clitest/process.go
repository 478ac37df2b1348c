// Package clitest runs the spida command as a real process, on small inputs for every model.
package clitest

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"testing"
	"time"
)

const asProgram = "SPIDA_TEST_AS_PROGRAM"

// Main is a TestMain that lets the test binary stand in for the program, which spares a build.
func Main(m *testing.M, program func() int) {
	if os.Getenv(asProgram) != "" {
		os.Exit(program())
	}
	os.Exit(m.Run())
}

// A Process is a run of the program.
type Process struct {
	*exec.Cmd
	t              testing.TB
	Stdout, Stderr bytes.Buffer
	exited         chan struct{}
}

// Start starts the program, through the launcher if there is one. A run that hangs is ended.
// It skips short tests, which may run under an emulator that cannot start the binary.
func Start(t testing.TB, launcher []string, args ...string) *Process {
	t.Helper()
	if testing.Short() {
		t.Skip("starts processes")
	}
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	words := append(append(append([]string{}, launcher...), self), args...)
	p := &Process{Cmd: exec.CommandContext(ctx, words[0], words[1:]...), t: t, exited: make(chan struct{})}
	p.Env = append(os.Environ(), asProgram+"=1")
	p.Cmd.Stdout, p.Cmd.Stderr, p.WaitDelay = &p.Stdout, &p.Stderr, time.Second
	if err := p.Start(); err != nil {
		cancel()
		t.Fatal(err)
	}
	go func() {
		defer cancel()
		_ = p.Wait() // The exit code is in ProcessState.
		close(p.exited)
	}()
	return p
}

// ExitCode waits for the process. It is −1 if a signal killed it.
func (p *Process) ExitCode() int {
	<-p.exited
	return p.ProcessState.ExitCode()
}

// AwaitFile waits until a file exists or the process has ended.
func (p *Process) AwaitFile(path string) {
	for {
		if _, err := os.Stat(path); err == nil {
			return
		}
		select {
		case <-p.exited:
			return
		case <-time.After(100 * time.Microsecond):
		}
	}
}

// A Summary is what --json prints.
type Summary struct {
	Status     string
	Objective  float64
	Iterations int
	Warnings   []string
}

// Summary waits for a run with --json, which must print exactly one object.
func (p *Process) Summary() (s Summary) {
	p.t.Helper()
	code := p.ExitCode()
	if err := json.Unmarshal(p.Stdout.Bytes(), &s); err != nil {
		p.t.Fatalf("%v: exit code %d and no summary: %v\n%s%s", p.Args, code, err, &p.Stdout, &p.Stderr)
	}
	return s
}

// Read returns the content of a file that must exist.
func Read(t testing.TB, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

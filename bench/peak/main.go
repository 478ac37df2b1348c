//go:build unix

// Peak runs a command and appends its peak resident memory, in bytes, to a file:
//
//	peak FILE COMMAND [ARGUMENT...]
//
// A process starts with the peak of the one that started it, so the harness, which holds the
// inputs, cannot measure its own children.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"runtime"
	"syscall"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) < 3 {
		log.Fatal("usage: peak FILE COMMAND [ARGUMENT...]")
	}
	command := exec.Command(os.Args[2], os.Args[3:]...)
	command.Stdin, command.Stdout, command.Stderr = os.Stdin, os.Stdout, os.Stderr
	if err := command.Run(); command.ProcessState == nil {
		log.Fatal(err)
	}
	peak := command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
	if runtime.GOOS != "darwin" {
		peak *= 1024
	}
	file, err := os.OpenFile(os.Args[1], os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
	if err != nil {
		log.Fatal(err)
	}
	_, err = fmt.Fprintln(file, peak)
	if err := errors.Join(err, file.Close()); err != nil {
		log.Fatal(err)
	}
	os.Exit(command.ProcessState.ExitCode())
}

// Package cli is the spida command. Each command has a file that reads, calls a model and writes.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/machine/mpi"
)

// An app is one run of the program.
type app struct {
	args           []string
	stdout, stderr io.Writer
	// group is nil unless the program runs on several ranks.
	group spida.Group
	// started is set once the command line is understood; an error before that is one of usage.
	started  bool
	exitCode int
}

// Main runs the program on os.Args, and returns its exit code.
func Main() int {
	world, err := mpi.Start()
	if err != nil {
		return printError(os.Stderr, err)
	}
	limits.CollectInTime()
	ctx, stop := interruptible()
	defer stop()
	a := &app{args: os.Args[1:], stdout: os.Stdout, stderr: os.Stderr}
	if world == nil {
		if err := a.execute(ctx); err != nil {
			return printError(os.Stderr, err)
		}
		return a.exitCode
	}
	return a.executeOn(ctx, world)
}

// executeOn runs the command as one rank. Rank 0 alone prints, and carries the job's exit code.
func (a *app) executeOn(ctx context.Context, world mpi.World) int {
	if world.Size() > 1 {
		a.group = world
	}
	if world.Rank() > 0 {
		a.stdout, a.stderr = io.Discard, io.Discard
	}
	err := a.execute(ctx)
	if !world.Meet(err != nil) {
		world.Abort(printError(os.Stderr, fmt.Errorf("rank %d: %w", world.Rank(), err)))
	}
	if err = world.Finish(err); err != nil {
		a.exitCode = printError(a.stderr, err)
	}
	if world.Rank() > 0 {
		return exitOK
	}
	return a.exitCode
}

// interruptible returns a context that the first SIGINT or SIGTERM cancels. The second one kills.
func interruptible() (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

func (a *app) execute(ctx context.Context) error {
	root := a.newRoot()
	root.SetArgs(a.args)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return nil
	case !a.started || errors.As(err, new(usageError)):
		return usagef("%v\nRun '%s --help' for usage.", err, cmd.CommandPath())
	case ctx.Err() != nil:
		return errInterrupted
	}
	return err
}

func (a *app) newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "spida",
		Short: "Solve saddle point problems, with nothing to tune and a certificate for the answer",
		Example: `  spida demo
  spida lasso A.csv b.csv --lambda 50 -o x.csv
  spida deblur photo.jpg --psf disk:4 -o sharp.png
  spida lp model.mps.gz -o solution.json`,
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			if err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups()); err != nil {
				return err
			}
			if a.group != nil && cmd.Annotations[distributedKey] == "" {
				return fmt.Errorf("%s runs on one process; under mpirun use bp, lasso, rpca or lp", cmd.CommandPath())
			}
			a.started = true
			return nil
		},
	}
	root.SetUsageFunc(withPlainSwitches(root.UsageFunc()))
	root.AddCommand(
		newDemo(a), newBasisPursuit(a), newLasso(a), newRegress(a), newDeblur(a), newDenoise(a), newInpaint(a), newRPCA(a),
		newLP(a), newConic(a), newGame(a), newSolve(a), newPaper(a), newVersion(a),
	)
	return root
}

// withPlainSwitches keeps pflag from offering a value to every switch.
func withPlainSwitches(usage func(*cobra.Command) error) func(*cobra.Command) error {
	const values = "[=true|false]"
	return func(cmd *cobra.Command) error {
		var text strings.Builder
		out := cmd.OutOrStderr()
		cmd.SetOut(&text)
		defer cmd.SetOut(out)
		err := usage(cmd)
		fmt.Fprint(out, strings.ReplaceAll(text.String(), values, strings.Repeat(" ", len(values))))
		return err
	}
}

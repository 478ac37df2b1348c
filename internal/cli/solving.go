package cli

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/machine/mpi"
	"github.com/spida-solver/spida/internal/machine/safefile"
	"github.com/spida-solver/spida/internal/report"
)

// distributedKey is the annotation of a command that can run on several ranks.
const distributedKey = "distributed"

// A solving command reads a problem, solves it and writes the result. It gets the flags, progress,
// verdict, report and exit code that all such commands share.
type solving struct {
	use, short, long, example string
	// operands names the arguments. The last optional of them may be left out.
	operands []string
	optional int
	// methods are the values of --method besides "auto", the default.
	methods []spida.Method
	// fixedSteps offers --gamma, --mu and --stop, for methods that come from the general engine.
	fixedSteps bool
	// distributed commands run under mpirun, each rank on its share of the data.
	distributed bool
	// run calls declare, reads, solves with the session's settings, and writes the outputs. If one
	// fails, it writes the others, and returns the outcome with the error.
	run func(s *session, args []string) (*job.Outcome, error)
}

// A session is what a solving command works with.
type session struct {
	*app
	ctx      context.Context
	settings spida.Settings

	cmd             *cobra.Command
	flags           *solveFlags
	inputs, outputs []string
	// notes are warnings about the inputs. They come before the solver's, or before an error.
	notes []string
	// figures draws the model's own pictures. It is called only for --report, and on all ranks.
	figures func() []report.Figure
}

// command builds the cobra command, to which the caller adds its own flags.
func (a *app) command(spec solving) *cobra.Command {
	var flags solveFlags
	cmd := &cobra.Command{
		Use: spec.use, Short: spec.short, Long: spec.long, Example: spec.example,
		Args: spec.checkOperands,
		RunE: func(cmd *cobra.Command, args []string) error {
			settings, err := flags.settings()
			if err != nil {
				return err
			}
			settings.Group = a.group
			s := &session{app: a, ctx: cmd.Context(), settings: settings, cmd: cmd, flags: &flags}
			return s.solve(spec, args)
		},
	}
	if spec.distributed {
		cmd.Annotations = map[string]string{distributedKey: "yes"}
	}
	flags.add(cmd, spec)
	return cmd
}

func (spec solving) checkOperands(_ *cobra.Command, args []string) error {
	if required := len(spec.operands) - spec.optional; len(args) < required {
		return fmt.Errorf("missing %s", strings.Join(spec.operands[len(args):required], " and "))
	}
	if len(args) > len(spec.operands) {
		return fmt.Errorf("unexpected argument %q after %s", args[len(spec.operands)], strings.Join(spec.operands, " and "))
	}
	return nil
}

func (s *session) solve(spec solving, args []string) (err error) {
	defer limits.Rescue(&err)
	threads := s.flags.threads
	if threads == 0 && s.group != nil {
		threads = 1 // Ranks usually fill the cores already.
	}
	if threads > 0 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
	}
	if s.group == nil {
		warning, err := mpi.CheckAlone()
		if err != nil {
			return err
		}
		if warning != "" && spec.distributed {
			s.warn([]string{warning})
		}
	}
	if err := s.declareShared(); err != nil {
		return err
	}
	bar := newProgress(s.stderr, spec.name())
	if !s.flags.quiet {
		s.settings.Progress = bar.update
	}
	result, err := spec.run(s, args)
	bar.clear()
	if result == nil {
		s.warn(s.notes)
		return err
	}
	result.Warnings = append(s.notes, result.Warnings...)
	s.exitCode = exitCodeOf(result.Status)
	if err != nil {
		s.warn(result.Warnings)
		return errors.Join(err, s.writeReport(result))
	}
	return errors.Join(s.writeReport(result), s.print(result))
}

func (spec solving) name() string { return strings.Fields(spec.use)[0] }

// declareShared declares the files of the shared flags. A checkpoint may replace the one resumed.
func (s *session) declareShared() error {
	var inputs []string
	if !safefile.Same(s.flags.resume, s.flags.checkpoint) {
		inputs = append(inputs, s.flags.resume)
	}
	return s.declare(inputs, []string{s.flags.report, s.flags.checkpoint})
}

// declare names files that the command will read and write, before it solves. It refuses an output
// that cannot be written, or that is also an input or another output. Empty names are skipped.
// All ranks must call it.
func (s *session) declare(inputs, outputs []string) error {
	isEmpty := func(path string) bool { return path == "" }
	s.inputs = append(s.inputs, slices.DeleteFunc(slices.Clone(inputs), isEmpty)...)
	s.outputs = append(s.outputs, slices.DeleteFunc(slices.Clone(outputs), isEmpty)...)
	var err error
	if group.Of(s.group).Rank() == 0 {
		err = checkOutputs(s.inputs, s.outputs)
	}
	return group.Agree(s.group, err)
}

func checkOutputs(inputs, outputs []string) error {
	for i, output := range outputs {
		same := func(path string) bool {
			if path == input.Stdin {
				return safefile.Same("/dev/stdin", output) && !safefile.IsStream(output)
			}
			return safefile.Same(path, output)
		}
		if slices.ContainsFunc(inputs, same) {
			return fmt.Errorf("%s is an input, and spida never overwrites one; choose another name for the output", output)
		}
		if slices.ContainsFunc(outputs[:i], same) {
			return fmt.Errorf("%s is named for two outputs", output)
		}
		if err := safefile.Check(output); err != nil {
			return err
		}
	}
	return nil
}

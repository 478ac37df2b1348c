package cli

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/job"
)

// maxThreads keeps a slip of the finger from asking the runtime for millions of threads.
const maxThreads = 1024

// solveFlags are the flags that all solving commands share.
type solveFlags struct {
	tol, gamma, mu             float64
	maxIter, threads           int
	timeLimit, checkpointEvery time.Duration
	method                     spida.Method
	stop                       spida.StopRule
	quiet, json                bool
	report, checkpoint, resume string
}

func (f *solveFlags) add(cmd *cobra.Command, spec solving) {
	set := cmd.Flags()
	set.Var(positiveFloat(&f.tol), "tol", "relative error to certify (each command has its own default)")
	set.Var(positiveInt(&f.maxIter), "max-iter", "stop after this many iterations")
	set.Var(duration(&f.timeLimit), "time-limit", "stop after this long, such as 30s or 5m")
	set.Var(positiveInt(&f.threads), "threads", "threads to use (default: all cores); never changes the result")
	choiceFlag(cmd, &f.method, "method", "iteration to use", job.Methods(spec.methods))
	set.BoolVarP(&f.quiet, "quiet", "q", false, "print no progress and no summary")
	set.BoolVar(&f.json, "json", false, "print the summary as one JSON object")
	set.StringVar(&f.report, "report", "", "write a self-contained HTML report to this `file`")
	set.StringVar(&f.checkpoint, "checkpoint", "", "save the state to this `file`, at intervals and when the run stops")
	set.Var(duration(&f.checkpointEvery), "checkpoint-every", "interval between checkpoints (default 1m)")
	set.StringVar(&f.resume, "resume", "", "go on from this checkpoint `file`")
	if spec.fixedSteps {
		set.Var(positiveFloat(&f.gamma), "gamma", "fix the dual step of --method at 1/gamma")
		set.Var(positiveFloat(&f.mu), "mu", "fix the primal step of --method at 1/mu")
		choiceFlag(cmd, &f.stop, "stop", "stop rule; small-step is the paper's", job.StopRules)
	}
}

func (f *solveFlags) settings() (spida.Settings, error) {
	s := spida.Settings{
		Tol: f.tol, MaxIter: f.maxIter, TimeLimit: f.timeLimit, Method: f.method,
		Steps: spida.Steps{Gamma: f.gamma, Mu: f.mu}, Stop: f.stop, History: f.report != "",
		Checkpoint: f.checkpoint, CheckpointEvery: f.checkpointEvery, Resume: f.resume,
	}
	switch {
	case f.threads > maxThreads:
		return s, usagef("--threads is %d; the limit is %d", f.threads, maxThreads)
	case f.checkpointEvery > 0 && f.checkpoint == "":
		return s, usagef("--checkpoint-every needs --checkpoint")
	}
	return s, nil
}

// A checkedFlag is a flag value that refuses bad text when the command line is parsed.
type checkedFlag struct {
	kind, text string
	parse      func(text string) error
}

func (c *checkedFlag) Type() string   { return c.kind }
func (c *checkedFlag) String() string { return c.text }

func (c *checkedFlag) Set(text string) error {
	c.text = text
	return c.parse(text)
}

// positiveFloat is a flag value above zero, so that zero can stand for "not given".
func positiveFloat(dst *float64) *checkedFlag {
	return floatFlag(dst, "a number above 0", func(v float64) bool { return v > 0 })
}

func floatFlag(dst *float64, want string, ok func(float64) bool) *checkedFlag {
	return &checkedFlag{kind: "number", parse: func(text string) (err error) {
		if *dst, err = strconv.ParseFloat(text, 64); err != nil || math.IsInf(*dst, 0) || !ok(*dst) {
			return errors.New("want " + want)
		}
		return nil
	}}
}

// positiveInt is a flag value above zero. It takes 1e6 as well as 1000000.
func positiveInt(dst *int) *checkedFlag {
	return &checkedFlag{kind: "count", parse: func(text string) error {
		v, err := strconv.ParseFloat(text, 64)
		if err != nil || v < 1 || v > 1e18 || v != math.Trunc(v) {
			return errors.New("want a whole number above 0")
		}
		*dst = int(v)
		return nil
	}}
}

// duration is a flag value above zero. A bare number means seconds.
func duration(dst *time.Duration) *checkedFlag {
	return &checkedFlag{kind: "duration", parse: func(text string) (err error) {
		if *dst, err = time.ParseDuration(text); err != nil {
			*dst, err = time.ParseDuration(text + "s")
		}
		if err != nil || *dst <= 0 {
			return errors.New("want a time above 0, such as 30s or 5m")
		}
		return nil
	}}
}

// choiceFlag adds a flag that takes one of choices, the first by default, and that shells complete.
func choiceFlag[T any](cmd *cobra.Command, dst *T, name, usage string, choices job.Choices[T]) {
	*dst = choices[0].Value
	cmd.Flags().Var(&checkedFlag{kind: "name", text: choices[0].Name, parse: func(text string) (err error) {
		*dst, err = choices.Pick(text)
		return err
	}}, name, usage+": "+strings.Join(choices.Names(), ", "))
	// Registering fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices.Names(), cobra.ShellCompDirectiveNoFileComp))
}

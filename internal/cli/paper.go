package cli

import (
	"context"
	"errors"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida/internal/format/video"
	"github.com/spida-solver/spida/internal/machine/safefile"
	"github.com/spida-solver/spida/internal/paper"
	"github.com/spida-solver/spida/internal/report"
)

// An experiment is a subcommand of paper.
type experiment struct {
	name, operands, short, example string
	// full is the help of --full. sized experiments take --sizes.
	full  string
	sized bool
	run   func(*paper.Lab, context.Context) error
}

var experiments = []experiment{
	{name: "toy", short: "Follow AHPD, PDHG and SPIDA on an LP of two variables", example: "--report toy.html",
		full: "changes nothing: the toy has one size", run: (*paper.Lab).Toy},
	{name: "bp", short: "Basis pursuit with Gaussian and DCT matrices", example: "--report bp.html",
		full: "run all ten sizes, which takes hours (default: the smallest)", sized: true, run: (*paper.Lab).BasisPursuit},
	{name: "rpca", short: "Robust PCA of random matrices", example: "--sizes 2",
		full: "run all five sizes, which takes hours (default: the smallest)", sized: true, run: (*paper.Lab).RobustPCA},
	{name: "video", operands: " [CLIP...]", short: "Separate the background of your clips, or of a drawn one", example: "lobby --report video.html",
		full: "do not shrink frames that are larger than 176×144", run: (*paper.Lab).Video},
	{name: "deblur", operands: " [IMAGE...]", short: "Blur and restore your images, or a drawn one", example: "barbara.png --report deblur.html",
		full: "do not shrink images that are larger than 512×512", run: (*paper.Lab).Deblur},
}

const paperLegend = `The paper's figures are in brackets; its seconds are MATLAB's, on its authors' machine. Two columns
are added: PDHG at the step that the paper gives SPIDA, and spida's default, which stops on a certificate.`

func newPaper(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "paper EXPERIMENT",
		Short: "Rerun the experiments of the SPIDA paper, and compare with its figures",
		Long: `Rerun an experiment of He, Wang and Yu, "A symmetric primal-dual algorithmic framework for saddle
point problems". --report draws its plots and pictures.

` + paperLegend,
		Example: "  spida paper bp --report bp.html\n  spida paper deblur barbara.png",
		RunE: func(*cobra.Command, []string) error {
			return usagef("name an experiment: toy, bp, rpca, video or deblur")
		},
	}
	for _, e := range experiments {
		cmd.AddCommand(e.command(a))
	}
	return cmd
}

func (e experiment) command(a *app) *cobra.Command {
	var lab paper.Lab
	var flags solveFlags
	cmd := &cobra.Command{
		Use: e.name + e.operands, Short: e.short, Example: "  spida paper " + e.name + " " + e.example,
		RunE: func(cmd *cobra.Command, args []string) error {
			lab.Inputs = args
			return e.perform(&session{app: a, ctx: cmd.Context(), cmd: cmd, flags: &flags}, &lab)
		},
	}
	if e.operands == "" {
		cmd.Args = cobra.NoArgs
	}
	cmd.Flags().BoolVar(&lab.Full, "full", false, e.full)
	if e.sized {
		cmd.Flags().Var(positiveInt(&lab.Sizes), "sizes", "run this many of the paper's sizes, from the smallest")
	}
	cmd.Flags().StringVar(&flags.report, "report", "", "write the tables, plots and pictures to this HTML `file`")
	cmd.Flags().BoolVarP(&flags.quiet, "quiet", "q", false, "print no progress")
	return cmd
}

// perform prints each table as soon as it is ready. An interrupted run still reports those.
func (e experiment) perform(s *session, lab *paper.Lab) error {
	var inputs []string
	for _, input := range lab.Inputs {
		inputs = append(inputs, video.Files(input)...)
	}
	if err := s.declare(inputs, []string{s.flags.report}); err != nil {
		return err
	}
	status := func(string) {}
	if !s.flags.quiet && isTerminal(s.stderr) {
		status = func(text string) { say(s.stderr, "\r%-72.72s\r", text) }
	}
	lab.Started, lab.Finished = status, func(table report.Table) {
		status("")
		say(s.stdout, "%s\n", tableText(table))
	}
	err := e.run(lab, s.ctx)
	if status(""); len(lab.Tables) == 0 {
		return err
	}
	page := &report.Page{Title: s.cmd.CommandPath(), Command: commandLine(s.args), Tables: lab.Tables, Figures: lab.Figures, Footer: "spida " + release()}
	if lab.Tables[0].Note == "" {
		page.Introduction = paperLegend
		say(s.stdout, "%s\n", paperLegend)
	}
	if s.flags.report != "" {
		return errors.Join(err, safefile.Write(s.flags.report, page.Write))
	}
	if !s.flags.quiet {
		say(s.stderr, "%s --report FILE.html draws the paper's figures\n", paint(s.stderr, yellow, "hint:"))
	}
	return err
}

func tableText(table report.Table) string {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	say(columns, "%s\n", table.Title)
	for _, row := range append([][]string{table.Header}, table.Rows...) {
		say(columns, "  %s\n", strings.Join(row, "\t"))
	}
	if table.Note != "" {
		say(columns, "%s\n", table.Note)
	}
	_ = columns.Flush() // A strings.Builder cannot fail.
	return text.String()
}

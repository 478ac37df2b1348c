package cli

import (
	"runtime"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/safefile"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/report"
)

// writeReport writes the page that --report asks for. All ranks must call it.
func (s *session) writeReport(o *job.Outcome) error {
	if s.flags.report == "" {
		return nil
	}
	page := &report.Page{
		Title: s.cmd.CommandPath(), Command: commandLine(s.args),
		Status: o.Status, Meaning: o.Meaning(),
		Facts: rowsOf(o), Settings: s.settingRows(), Warnings: o.Warnings, History: o.History,
		Footer: "spida " + release(),
	}
	if o.Hint != "" {
		page.Meaning += "; " + o.Hint
	}
	if s.figures != nil {
		page.Figures = s.figures()
	}
	if group.Of(s.group).Rank() > 0 {
		return nil
	}
	return safefile.Write(s.flags.report, page.Write)
}

// settingRows lists the inputs, the flags that were given, and what the machine contributed.
func (s *session) settingRows() []report.Row {
	var rows []report.Row
	add := func(label, text string) { rows = append(rows, report.Row{Label: label, Text: text}) }
	add("input", strings.Join(s.cmd.Flags().Args(), ", "))
	add("method", s.cmd.Flag("method").Value.String())
	s.cmd.Flags().Visit(func(f *pflag.Flag) {
		if f.Name != "method" && f.Name != "threads" {
			add("--"+f.Name, f.Value.String())
		}
	})
	add("threads", strconv.Itoa(runtime.GOMAXPROCS(0)))
	if s.group != nil {
		add("ranks", strconv.Itoa(s.group.Size()))
	}
	add("vector path", simd.Path())
	return rows
}

// commandLine quotes the arguments as a POSIX shell needs them.
func commandLine(args []string) string {
	words := []string{"spida"}
	for _, arg := range args {
		if arg == "" || strings.ContainsAny(arg, " \t\n\"'\\$&|;<>()*?[]{}#~!`") {
			arg = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
		words = append(words, arg)
	}
	return strings.Join(words, " ")
}

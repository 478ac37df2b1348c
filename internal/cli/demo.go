package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/format/video"
	"github.com/spida-solver/spida/internal/instance"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/machine/safefile"
	"github.com/spida-solver/spida/internal/scene"
	"github.com/spida-solver/spida/linop"
)

// demoIndex lists the demo's files. It is also how a later run knows that it may replace them.
const demoIndex, demoHeading = "about-the-demo.txt", "Written by spida demo, which replaces these files each time it runs."

var demoFiles = [][2]string{
	{"A.npy", "the matrix of a sparse recovery problem"}, {"b.npy", "its measurements"}, {"x.csv", "the recovered signal"},
	{"bp.html", "the report of that run"},
	{"before.png", "a blurred, noisy picture"}, {"after.png", "the same, restored"}, {"before-after.png", "both, side by side"},
	{"clip.gif", "a short clip"}, {"background.gif", "what stands still in it"}, {"foreground.gif", "what moves"},
}

// A demo makes the inputs of three commands, and runs them as a user would.
type demo struct {
	*app
	ctx    context.Context
	folder string
}

func newDemo(a *app) *cobra.Command {
	d := demo{app: a}
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Recover a signal, restore a picture and split a clip, with no input needed",
		Long: `Make up a sparse recovery problem, a blurred picture and a clip, and solve each with the command
that you would use on your own. Inputs and results go to one folder.`,
		Example: "  spida demo\n  spida demo -o /tmp/tour",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			d.ctx = cmd.Context()
			return d.run()
		},
	}
	cmd.Flags().StringVarP(&d.folder, "output", "o", "spida-demo", "write the files to this `folder`")
	return cmd
}

// path never starts with a dash, so it cannot be taken for a flag.
func (d *demo) path(name string) string {
	path := filepath.Join(d.folder, name)
	if strings.HasPrefix(path, "-") {
		return "." + string(filepath.Separator) + path
	}
	return path
}

func (d *demo) run() error {
	if err := d.claimFolder(); err != nil {
		return err
	}
	for _, part := range []func() error{d.recoverSignal, d.restorePicture, d.splitClip} {
		if err := part(); err != nil {
			return err
		}
	}
	say(d.stdout, "Have a look at %s, %s and %s.\n", d.path("before-after.png"), d.path("foreground.gif"), d.path("bp.html"))
	return nil
}

// claimFolder refuses to replace a file that an earlier demo did not write.
func (d *demo) claimFolder() error {
	old, _ := os.ReadFile(d.path(demoIndex)) // A folder without it is not ours.
	var index strings.Builder
	index.WriteString(demoHeading + "\n\n")
	for _, file := range append(slices.Clone(demoFiles), [2]string{demoIndex, "this list"}) {
		if _, err := os.Lstat(d.path(file[0])); err == nil && !strings.HasPrefix(string(old), demoHeading) {
			return fmt.Errorf("%s exists, and the demo did not write it; choose another folder with -o", d.path(file[0]))
		}
		fmt.Fprintf(&index, "%-20s%s\n", file[0], file[1])
	}
	if err := os.MkdirAll(d.folder, 0o777); err != nil {
		return fmt.Errorf("cannot make the folder for the demo: %w; choose another with -o", err)
	}
	return safefile.Write(d.path(demoIndex), func(w io.Writer) error {
		_, err := io.WriteString(w, index.String())
		return err
	})
}

// show prints a heading and a command line, and runs that.
func (d *demo) show(heading string, args ...string) error {
	say(d.stdout, "%s\n$ %s\n", heading, commandLine(args))
	command := &app{args: args, stdout: d.stdout, stderr: d.stderr}
	if err := command.execute(d.ctx); err != nil {
		return err
	}
	if command.exitCode != exitOK {
		return errors.New("the demo stopped, since that run was not certified")
	}
	return nil
}

func (d *demo) recoverSignal() error {
	const rows, cols, nonzeros = 180, 960, 30
	problem := instance.GaussianRecovery(rows, cols, nonzeros, 1)
	matrix := problem.A.(mat.RawMatrixer).RawMatrix().Data
	if err := errors.Join(
		array.Write(d.path("A.npy"), "A", &array.Array{Shape: []int{rows, cols}, Data: matrix}, nil),
		array.Write(d.path("b.npy"), "b", &array.Array{Shape: []int{rows}, Data: problem.B}, nil),
	); err != nil {
		return err
	}
	heading := fmt.Sprintf("1. Recover a signal of %d entries, %d of them not zero, from only %d measurements", cols, nonzeros, rows)
	if err := d.show(heading, "bp", d.path("A.npy"), d.path("b.npy"), "-o", d.path("x.csv"), "--report", d.path("bp.html")); err != nil {
		return err
	}
	x, err := array.Read(d.path("x.csv"), array.Options{Vector: true})
	if err != nil {
		return err
	}
	say(d.stdout, "The relative error against the true signal is %.1e.\n\n", floats.Distance(x.Data, problem.X, 2)/floats.Norm(problem.X, 2))
	return nil
}

func (d *demo) restorePicture() error {
	const cols, blur, noise = 480, "motion:25,20", 0.003
	psf, _, psfErr := job.NamedBlur(blur)
	sharp, err := scene.Poster(cols)
	if err = errors.Join(err, psfErr); err != nil {
		return err
	}
	before := scene.Degrade(sharp, psf.Weights, []int{psf.Rows, psf.Cols}, linop.Neumann, noise)
	if err := picture.Write(d.path("before.png"), before); err != nil {
		return err
	}
	if err := d.show("2. Restore a picture from a shaken camera", "deblur", d.path("before.png"), "--psf", blur, "-o", d.path("after.png")); err != nil {
		return err
	}
	after, err := picture.Read(d.path("after.png"))
	if err != nil {
		return err
	}
	say(d.stdout, "The PSNR against the sharp picture rose from %.1f dB to %.1f dB.\n\n", before.PSNR(sharp), after.PSNR(sharp))
	return picture.Write(d.path("before-after.png"), scene.SideBySide(before, after))
}

func (d *demo) splitClip() error {
	const cols, frames, rate = 192, 36, 12
	draw := func(index int) *picture.Picture { return scene.Frame(cols, index, frames) }
	shape := video.Shape{Rows: draw(0).Rows, Cols: cols, Channels: 3, Frames: frames, Rate: big.NewRat(rate, 1)}
	if err := video.Write(d.path("clip.gif"), shape, nil, draw); err != nil {
		return err
	}
	defer say(d.stdout, "\n")
	return d.show("3. Split a clip into its background and what moves", "rpca", d.path("clip.gif"),
		"--low-rank", d.path("background.gif"), "--sparse", d.path("foreground.gif"))
}

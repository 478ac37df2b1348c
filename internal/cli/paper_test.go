package cli

import (
	"os"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/format/picture"
)

func TestPaperPrintsTablesAndDrawsFigures(t *testing.T) {
	t.Chdir(t.TempDir())
	writeDotClip(t, "frames")
	for _, c := range []struct {
		args, phrase string
		images       int
	}{{"toy", "steps to 1e-6  never", 2}, {"video frames", "PDHG, same step", 12}} {
		r := execute(t, strings.Fields("paper "+c.args+" --report page.html")...)
		page, _ := os.ReadFile("page.html")
		if images := strings.Count(string(page), "<img"); r.exitCode != exitOK || !strings.Contains(r.stdout, c.phrase) || images != c.images {
			t.Errorf("%s: %d images, want %d, and %+v", c.args, images, c.images, r)
		}
	}
}

func TestPaperRefusals(t *testing.T) {
	t.Chdir(t.TempDir())
	savePicture(t, "tiny.png", picture.New(8, 8, 1))
	execute(t, "paper").wantFailure(t, exitBadUsage, "toy, bp, rpca, video or deblur")
	execute(t, "paper", "lasso").wantFailure(t, exitBadUsage, "toy, bp, rpca, video or deblur")
	execute(t, "paper", "deblur", "tiny.png").wantFailure(t, exitBadInput, "tiny.png: the image is smaller")
	execute(t, "paper", "deblur", "tiny.png", "--report", "tiny.png").wantFailure(t, exitBadInput, "is an input")
	execute(t, "paper", "video", "absent").wantFailure(t, exitBadInput, "cannot read absent")
}

package spida_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/checkpoint"
)

// savedAsVersion1 runs a script to its end, and returns its checkpoint with the version set back.
func savedAsVersion1(t *testing.T, scripted ...float64) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "run.ckpt")
	job := spida.Job{Stepper: &script{errors: scripted}, Name: "script", Data: []any{7}, Tol: 0.5}
	_, err := spida.Run(t.Context(), job, spida.Settings{Checkpoint: path, History: true})
	content, readErr := os.ReadFile(path)
	if err := errors.Join(err, readErr); err != nil {
		t.Fatal(err)
	}
	content[len("SPIDACKP")] = 1
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// A grownScript has a field that version 1 lacks.
type grownScript struct {
	script
	added int
}

func (s *grownScript) State() map[string]any {
	return map[string]any{"step": &s.step, "kept": &s.kept, "added": &s.added}
}

func TestAnEarlierVerdictIsCheckedAgain(t *testing.T) {
	path := savedAsVersion1(t, 3, 2, 0.1)
	for steps, corrected := range map[int][]float64{3: {3, 2, 0.2}, 5: {3, 2, 1, 1, 0.2}} {
		s := &grownScript{script{errors: corrected}, 42}
		got, err := spida.Run(t.Context(), spida.Job{Stepper: s, Name: "script", Data: []any{7}, Tol: 0.5}, spida.Settings{Resume: path, History: true})
		if err != nil || got.Status != spida.Optimal || got.Error != 0.2 || got.Iterations != steps || s.kept != steps || s.added != 42 ||
			len(got.History) != steps+1 || got.History[2].Error != 0.1 {
			t.Errorf("got %+v, %v from %+v", got, err, s)
		}
	}
}

// A rewrittenScript shares neither its state's names nor its identity with a script.
type rewrittenScript struct {
	script
	formerData int
}

func (s *rewrittenScript) State() map[string]any { return map[string]any{"position": &s.step} }

func (s *rewrittenScript) Recognises(file *checkpoint.Earlier) bool {
	return file.Is("script", []any{s.formerData}, nil)
}

func (s *rewrittenScript) Migrate(file *checkpoint.Earlier) error {
	if file.Floats("position") != nil {
		return errors.New("a record came from nowhere")
	}
	s.step = int(file.Floats("step")[0])
	return nil
}

func TestARewrittenStepperMigrates(t *testing.T) {
	settings := spida.Settings{Resume: savedAsVersion1(t, 3, 2, 0.1), Tol: 0.01}
	s := &rewrittenScript{script{errors: []float64{0, 0, 0, 1, 0}}, 7}
	if got, err := spida.Run(t.Context(), spida.Job{Stepper: s, Name: "new"}, settings); err != nil || got.Iterations != 5 || s.kept != 5 {
		t.Errorf("got %+v, %v from %+v", got, err, s)
	}
	s.formerData++
	if _, err := spida.Run(t.Context(), spida.Job{Stepper: s, Name: "new"}, settings); err == nil || !strings.Contains(err.Error(), `is for "script"`) {
		t.Errorf("another problem's checkpoint gives %v", err)
	}
}

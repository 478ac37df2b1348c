package spida

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"time"

	"github.com/spida-solver/spida/internal/checkpoint"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/safefile"
	"github.com/spida-solver/spida/internal/probe"
)

// openCheckpoints resumes if the settings ask for it, and makes sure that saving can work.
func (l *loop) openCheckpoints() error {
	s := l.settings
	if s.Checkpoint == "" && s.Resume == "" {
		return nil
	}
	err := l.identify()
	if err == nil && s.Checkpoint != "" && l.group.Rank() == 0 {
		err = safefile.Check(s.Checkpoint)
	}
	if err = group.Agree(l.group, err); err != nil || s.Resume == "" {
		return err
	}
	if err := l.resume(); err != nil {
		return fmt.Errorf("cannot resume from %s: %w", s.Resume, err)
	}
	return nil
}

func (l *loop) identify() (err error) {
	s := l.settings
	l.identity.Name = []byte(l.job.Name)
	if l.job.Probe != nil {
		l.identity.Probe = l.job.Probe()
	}
	if l.identity.Data, err = checkpoint.Digest(l.job.Data); err != nil {
		return err
	}
	l.identity.Method, err = checkpoint.Digest([]any{
		string(s.Method), s.Steps.Gamma, s.Steps.Mu, s.Steps.Theta, s.Steps.Psi, s.Steps.Epsilon, s.Average, s.Stop,
	})
	return err
}

// fields names the loop's own state, with the given elapsed time.
func (l *loop) fields(elapsed *time.Duration) map[string]any {
	return map[string]any{
		"loop.iteration": &l.iteration, "loop.elapsed": elapsed, "loop.verdict": &l.verdict,
		"loop.objective": &l.best.Objective, "loop.bound": &l.best.Bound, "loop.gap": &l.best.Gap, "loop.error": &l.best.Error,
		"loop.primalResidual": &l.best.PrimalResidual, "loop.dualResidual": &l.best.DualResidual,
		"loop.history": &l.history.numbers, "loop.historySeen": &l.history.seen, "loop.historyHalved": &l.history.halved,
	}
}

func (l *loop) stepperFields() map[string]any {
	fields := map[string]any{}
	for name, value := range l.job.Stepper.State() {
		fields[checkpoint.StatePrefix+name] = value
	}
	return fields
}

// resume loads the checkpoint. The ranks agree after each stage, as the next may send messages.
func (l *loop) resume() error {
	var section *checkpoint.Section
	var stored checkpoint.Identity
	file, err := os.Open(l.settings.Resume)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	} else {
		defer func() { _ = file.Close() }()
		section, err = l.locate(file, &stored)
	}
	if err := group.Agree(l.group, err); err != nil {
		return err
	}
	var earlier *checkpoint.Earlier
	if section.Version < checkpoint.Version {
		earlier = &checkpoint.Earlier{Section: section, Identity: stored}
	}
	if err := group.Agree(l.group, cmp.Or(l.compare(stored, earlier), section.Load(l.fields(&l.earlier)))); err != nil {
		return err
	}
	if !l.settings.History {
		l.history = history{}
	}
	if earlier == nil {
		err = section.Load(l.stepperFields())
	} else { // An earlier release's certificate may have been corrected since, so it counts for nothing.
		err = earlier.Restore(l.job.Stepper)
		l.recheck = l.conclusion() != 0
		l.best, l.verdict = unknownCertificate(), 0
	}
	if err = group.Agree(l.group, err); err != nil || l.job.Resumed == nil {
		return err
	}
	return group.Agree(l.group, l.job.Resumed())
}

// locate finds this rank's section of the file, and reads its identity.
func (l *loop) locate(file *os.File, stored *checkpoint.Identity) (*checkpoint.Section, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	section, err := checkpoint.Open(file, info.Size(), l.group.Rank(), l.group.Size())
	if err != nil {
		return nil, err
	}
	return section, section.Load(stored.Fields())
}

// compare checks that a checkpoint is of this run. earlier is nil for one of the present version.
func (l *loop) compare(stored checkpoint.Identity, earlier *checkpoint.Earlier) error {
	id := l.identity
	sameName := bytes.Equal(id.Name, stored.Name)
	sameProblem := sameName && bytes.Equal(id.Data, stored.Data) && probe.Match(id.Probe, stored.Probe)
	if r, ok := l.job.Stepper.(checkpoint.Recogniser); ok && !sameProblem && earlier != nil {
		sameProblem = r.Recognises(earlier)
	}
	switch {
	case !sameProblem && !sameName:
		return fmt.Errorf("the checkpoint is for %q, and this run is %q", stored.Name, id.Name)
	case !bytes.Equal(id.Method, stored.Method):
		return errors.New("the checkpoint was written with another method, other steps or another stop rule")
	case !sameProblem:
		return errors.New("the checkpoint belongs to another problem: the data or the parameters differ")
	}
	return nil
}

// save writes a checkpoint if the settings name one. A failure, such as a full disk, leaves the
// last good checkpoint and is a warning: giving up would lose more than it protects.
func (l *loop) save() {
	if l.settings.Checkpoint == "" {
		return
	}
	elapsed := l.elapsed()
	fields := l.stepperFields()
	maps.Copy(fields, l.identity.Fields())
	maps.Copy(fields, l.fields(&elapsed))
	err := checkpoint.Write(l.settings.Checkpoint, l.group, fields)
	if err != nil && !l.saveFailed {
		l.saveFailed = true
		l.warnings = append(l.warnings, fmt.Sprintf("the checkpoint of iteration %d was not saved: %v", l.iteration, err))
	}
	l.lastSave = time.Now()
}

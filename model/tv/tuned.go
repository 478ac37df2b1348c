package tv

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/certify"
)

// An engine is a scheme in either precision.
type engine interface {
	point
	step(steps steps)
	polish(steps steps, k, count int)
	sample() sample
	prepare(polished bool)
	keep()
	scene() Image
}

// tuned is the Stepper of the default method. It starts in float32, which halves both time and
// memory, and goes on in float64 once rounding would hold the gap up.
type tuned struct {
	model     *model
	certifier *certifier
	engine    engine
	single    iterates[float32]
	double    iterates[float64]
	schedule
	stall certify.Stall
	// The least objective and the greatest bound so far. The first is that of the kept x.
	objective, bound float64
	measured         float64 // the objective at the last measurement
}

func solveTuned(ctx context.Context, m *model, start Image, settings spida.Settings, started time.Time) (Image, spida.Summary, error) {
	if settings.Steps != (spida.Steps{}) || settings.Average || settings.Y0 != nil {
		return Image{}, spida.Summary{}, errors.New("the default method chooses its own steps and dual start, and does not average; " +
			"choose one of " + paperMethods)
	}
	t := newTuned(m, start, settings.Tol)
	if settings.X0 != nil { // The first steps lead away from a good start, since its duals are not known.
		t.objective = t.certifier.objective(t.engine)
	}
	summary, err := spida.Run(ctx, spida.Job{
		Stepper: t, Name: string(m.task), Tol: defaultTol, MaxIter: defaultMaxIter, Started: started,
		Data: m.identity(), Resumed: t.resumed,
	}, settings)
	if err != nil {
		return Image{}, summary, err
	}
	return t.engine.scene(), summary, nil
}

func newTuned(m *model, start Image, tol float64) *tuned {
	t := &tuned{model: m, certifier: newCertifier(m), schedule: newSchedule(m, tol), objective: math.Inf(1)}
	if m.suitsSingle() {
		s := newScheme(m, &t.single)
		s.begin(start)
		t.engine = s
	} else {
		s := newScheme(m, &t.double)
		s.begin(start)
		t.engine = s
	}
	return t
}

// suitsSingle reports whether the numbers of the scheme stay well within the range of float32.
func (m *model) suitsSingle() bool {
	return m.lambda*m.scale > 1e-2 && m.lambda*m.scale < 1e7
}

func (t *tuned) Step() bool {
	if t.single.x != nil && t.needsDouble(min(t.gap, 1-t.bound/t.objective)) {
		t.promote()
	}
	return t.advance(t.engine)
}

func (t *tuned) Measure() (spida.Certificate, spida.Status) {
	t.engine.prepare(t.polished > 0)
	t.measured = t.certifier.objective(t.engine)
	if bound := t.certifier.bound(t.engine); bound > t.bound {
		t.bound = bound
	}
	certificate, floor := t.model.certificate(min(t.objective, t.measured), t.bound)
	if math.IsNaN(certificate.Error) {
		return certificate, spida.Diverged
	}
	t.plan(certificate.Error)
	if t.stall.AtLimit(certificate.Error, floor, t.tol, t.taken, defaultMaxIter/40) {
		return certificate, spida.PrecisionLimit
	}
	return certificate, 0
}

// Keep is also called when only the bound has improved.
func (t *tuned) Keep() {
	if t.measured < t.objective {
		t.objective = t.measured
		t.engine.keep()
	}
}

// promote goes on in float64. The spectra are laid out by precision, so they are made anew.
func (t *tuned) promote() {
	s := newScheme(t.model, &t.double)
	s.allocate()
	double := t.double.named()
	for name, single := range t.single.named() {
		if single != &t.single.residual && single != &t.single.polished {
			widen(*double[name], *single, 0, 1, unbounded)
		}
	}
	t.single, t.engine = iterates[float32]{}, s
	s.blurScene()
}

func (t *tuned) State() map[string]any {
	fields := t.state()
	fields["objective"], fields["bound"] = &t.objective, &t.bound
	fields["mark"], fields["markedAt"] = &t.stall.Mark, &t.stall.MarkedAt
	// A run keeps the automatic λ that it began with, whichever release resumes it: the bound is for that λ.
	fields["lambda"], fields["noise"] = &t.model.lambda, &t.model.noise
	for name, values := range t.single.named() {
		fields["single."+name] = values
	}
	for name, values := range t.double.named() {
		fields["double."+name] = values
	}
	return fields
}

// resumed follows a checkpoint into its precision.
func (t *tuned) resumed() error {
	_, beganSingle := t.engine.(*scheme[float32])
	switch savedSingle := len(t.single.x) > 0; {
	case beganSingle && !savedSingle:
		t.single, t.engine = iterates[float32]{}, newScheme(t.model, &t.double)
	case savedSingle && !beganSingle:
		t.double, t.engine = iterates[float64]{}, newScheme(t.model, &t.single)
	}
	return nil
}

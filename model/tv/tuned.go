package tv

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// An engine is the plain or the general scheme, in either precision.
type engine interface {
	begin(start Image)
	allocate()
	blurScene()
	step(steps steps)
	polish(steps steps, k, count int)
	sample() sample
	prepare(polished bool)
	objective() float64
	bound() float64
	keep()
	scene() Image
}

func newEngine[T simd.Float](m *model, it *iterates[T]) engine {
	if m.problem.isPlain() {
		return newScheme(m, it)
	}
	return newGeneral(m, it)
}

// tuned is the Stepper of the default method. It starts in float32, which halves both time and
// memory, and goes on in float64 once rounding would hold the gap up.
type tuned struct {
	model  *model
	engine engine
	single iterates[float32]
	double iterates[float64]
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
		t.engine.prepare(false)
		t.objective = t.engine.objective()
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
	t := &tuned{model: m, schedule: newSchedule(m, tol), objective: math.Inf(1)}
	if m.suitsSingle() {
		t.engine = newEngine(m, &t.single)
	} else {
		t.engine = newEngine(m, &t.double)
	}
	t.engine.begin(start)
	return t
}

// suitsSingle reports whether the numbers of the scheme stay well within the range of float32.
func (m *model) suitsSingle() bool {
	weight := m.misfit(m.scale).weight
	return weight > 1e-2 && weight < 1e7
}

func (t *tuned) Step() bool {
	if t.single.x != nil && t.needsDouble(min(t.gap, 1-t.bound/t.objective)) {
		t.promote()
	}
	return t.advance(t.engine)
}

func (t *tuned) Measure() (spida.Certificate, spida.Status) {
	t.engine.prepare(t.polished > 0)
	t.measured = t.engine.objective()
	if bound := t.engine.bound(); bound > t.bound {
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
	s := newEngine(t.model, &t.double)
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
	// The engine is made anew because λ, which may have been restored, is part of it.
	if len(t.single.x) > 0 {
		t.double, t.engine = iterates[float64]{}, newEngine(t.model, &t.single)
	} else {
		t.single, t.engine = iterates[float32]{}, newEngine(t.model, &t.double)
	}
	return nil
}

package barrier

// State is that of [spida.Stepper].
func (s *Solver) State() map[string]any {
	c := &s.certificate
	return map[string]any{
		"iterate": s.iterate.all, "origin": s.origin, "kept": s.kept.all, "kept_origin": s.keptOrigin,
		"kept_error": &s.keptError, "kept_aimless": &s.keptAimless, "dual_ray": &s.dualRay, "primal_ray": &s.primalRay,
		"attempt": &s.attempt, "age": &s.age, "idle": &s.idle, "waited": &s.waited, "records": &s.records, "feasible": &s.feasible, "bounded": &s.bounded, "conical": &s.conical,
		"homogeneous": &s.homogeneous, "aimless": &s.aimless, "careful": &s.careful, "wary": &s.wary, "primal_damping": &s.damping.primal, "dual_damping": &s.damping.dual,
		"tau": &s.tau, "kappa": &s.kappa, "stride": &s.stride, "primal_scale": &s.scale.primal, "dual_scale": &s.scale.dual,
		"verdict": (*int)(&s.verdict), "objective": &c.Objective, "bound": &c.Bound, "gap": &c.Gap,
		"primal_residual": &c.PrimalResidual, "dual_residual": &c.DualResidual, "error": &c.Error,
	}
}

// Resumed rebuilds what follows from the state. It is for [spida.Job].
func (s *Solver) Resumed() error {
	if len(s.dualRay) == 0 {
		s.dualRay = nil
	}
	if len(s.primalRay) == 0 {
		s.primalRay = nil
	}
	s.loadQuadratic()
	s.centre()
	s.moveTo(&s.iterate, 0)
	s.estimate()
	return nil
}

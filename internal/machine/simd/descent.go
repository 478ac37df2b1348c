package simd

//go:generate go -C gen run ./descent

// dualDescentGo returns what the adaptive step needs to know of a dual move from y through trial
// to next: ⟨next − trial, axNext − ax⟩, ‖next − trial‖² + ‖trial − y‖², and ‖next − y‖².
func dualDescentGo(y, trial, next, ax, axNext []float64) (cross, legs, direct float64) {
	for i, start := range y {
		first, second, whole := trial[i]-start, next[i]-trial[i], next[i]-start
		cross += second * (axNext[i] - ax[i])
		legs += first*first + second*second
		direct += whole * whole
	}
	return cross, legs, direct
}

package iterate

import "fmt"

// Ignored returns a warning for each of spida.Steps' Theta, Psi and Epsilon that is set although the
// named method has no use for it.
func Ignored(method string, theta, psi, epsilon float64) (warnings []string) {
	for _, setting := range []struct {
		name, user string
		value      float64
	}{{"Theta", "pdhg", theta}, {"Psi", "grpda", psi}, {"Epsilon", "balm", epsilon}} {
		if setting.value != 0 && method != setting.user {
			warnings = append(warnings, fmt.Sprintf("%s is ignored; it is for the method %s", setting.name, setting.user))
		}
	}
	return warnings
}

package job

import (
	"fmt"
	"strings"

	"github.com/spida-solver/spida"
)

// Choices are the values of an option, by name. The first is the default.
type Choices[T any] []struct {
	Name  string
	Value T
}

// StopRules names the rules that end a run.
var StopRules = Choices[spida.StopRule]{{"certificate", spida.StopOnCertificate}, {"small-step", spida.StopOnSmallStep}}

// Methods names a model's methods, after its default, "auto".
func Methods(methods []spida.Method) Choices[spida.Method] {
	choices := make(Choices[spida.Method], 1+len(methods))
	choices[0].Name = "auto"
	for i, method := range methods {
		choices[1+i].Name, choices[1+i].Value = string(method), method
	}
	return choices
}

// Names lists the choices in order.
func (c Choices[T]) Names() (names []string) {
	for _, choice := range c {
		names = append(names, choice.Name)
	}
	return names
}

// Pick returns the value of a name, in either case.
func (c Choices[T]) Pick(name string) (T, error) {
	for _, choice := range c {
		if strings.EqualFold(choice.Name, name) {
			return choice.Value, nil
		}
	}
	return c[0].Value, fmt.Errorf("choose one of %s", strings.Join(c.Names(), ", "))
}

package binding

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/job"
)

// A model takes its options and arrays from a request, and returns the work, which starts only if all were good.
type model func(r *request) work

// A work solves, and gives the request its output arrays.
type work func() (*job.Outcome, error)

var models = map[string]model{
	"basis_pursuit": basisPursuit, "lasso": lasso, "game": matrixGame, "rpca": separation,
	"deblur": deblur, "denoise": denoise, "inpaint": inpaint,
	"lp": linearProgram, "qp": quadraticProgram, "conic": coneProgram, "solve": problemFile,
	"regress": regress, "multinomial": multinomialRegression,
}

// A request is a call's arguments. Taking one removes it, and the first fault is kept in err.
type request struct {
	ctx      context.Context
	call     *call
	options  map[string]any
	inputs   []Input
	settings spida.Settings
	err      error

	outputs []output
	arrays  map[string][]float64
}

type output struct {
	Name    string `json:"name"`
	Shape   []int  `json:"shape"`
	Complex bool   `json:"complex"`
}

func solve(ctx context.Context, c *call, name, options string, inputs []Input) (message, error) {
	r := &request{ctx: ctx, call: c, inputs: inputs, arrays: map[string][]float64{}}
	if err := json.Unmarshal([]byte(options), &r.options); err != nil && options != "" {
		return message{}, fmt.Errorf("the options are not a JSON object: %w", err)
	}
	prepare, ok := models[name]
	if !ok {
		return message{}, fmt.Errorf("there is no model %q; choose one of %s", name, strings.Join(slices.Sorted(maps.Keys(models)), ", "))
	}
	defer process.enter(r.whole("threads"))()
	r.takeSettings()
	run := prepare(r)
	if len(r.options) > 0 {
		r.failf("%s has no option %s", name, slices.Sorted(maps.Keys(r.options))[0])
	}
	if len(r.inputs) > 0 {
		r.failf("%s takes no array %s", name, r.inputs[0].Name)
	}
	if r.err != nil {
		return message{}, r.err
	}
	o, err := run()
	if err != nil {
		return message{}, err
	}
	for k, warning := range o.Warnings {
		o.Warnings[k] = respell(warning)
	}
	o.Add("meaning", respell(o.Meaning()))
	o.Add("hint", respell(o.Hint))
	o.Add("arrays", append([]output{}, r.outputs...))
	text, err := o.JSON()
	return message{event: Done, text: text, arrays: r.arrays}, err
}

func (r *request) takeSettings() {
	const mostSeconds = 1e9
	r.settings = spida.Settings{
		Tol: r.positive("tol"), MaxIter: r.several("max_iter"),
		Checkpoint: option[string](r, "checkpoint"), Resume: option[string](r, "resume"),
	}
	if r.has("time_limit") { // The settings would take a limit of zero for none.
		seconds := r.number("time_limit")
		if r.settings.TimeLimit = max(1, time.Duration(min(seconds, mostSeconds)*float64(time.Second))); seconds < 0 {
			r.failf("time_limit is %g; it must not be negative", seconds)
		}
	}
	if option[bool](r, "progress") {
		r.settings.Progress = func(m spida.Record) {
			known := map[string]float64{
				"objective": m.Objective, "bound": m.Bound, "gap": m.Gap, "primal_residual": m.PrimalResidual,
				"dual_residual": m.DualResidual, "iteration": float64(m.Iteration), "seconds": m.Elapsed.Seconds(),
			}
			maps.DeleteFunc(known, func(key string, v float64) bool { return !job.Fact{Key: key, Value: v}.Known() })
			text, _ := json.Marshal(known) // Finite numbers always encode.
			r.call.ask(message{event: Progress, text: string(text)})
		}
	}
}

func (r *request) failf(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

func (r *request) has(name string) bool { return r.options[name] != nil }

// option takes an option, which is zero if it is absent or null.
func option[T bool | float64 | string](r *request, name string) T {
	given := r.options[name]
	delete(r.options, name)
	value, ok := given.(T)
	if !ok && given != nil {
		wanted := map[any]string{false: "true or false", 0.0: "a number", "": "a string"}[value]
		r.failf("%s is %#v; it must be %s", name, given, wanted)
	}
	return value
}

func (r *request) number(name string) float64 { return option[float64](r, name) }

// positive takes a number for which the models would read zero as their default.
func (r *request) positive(name string) float64 {
	given, v := r.has(name), r.number(name)
	if given && v <= 0 {
		r.failf("%s is %g; it must be positive", name, v)
	}
	return v
}

func (r *request) whole(name string) int { return r.count(name, r.number(name)) }

// several takes a whole number for which the models would read zero as their default.
func (r *request) several(name string) int { return r.count(name, r.positive(name)) }

func (r *request) count(name string, v float64) int {
	if !(v >= 0) || v != math.Trunc(v) {
		r.failf("%s is %g; it must be a whole number, and not negative", name, v)
		return 0
	}
	return int(min(v, 1<<53))
}

func choice[T any](r *request, name string, choices job.Choices[T]) T {
	given := option[string](r, name)
	value, err := choices.Pick(given)
	if err != nil && given != "" {
		r.failf("%s is %q; %w", name, given, err)
	}
	return value
}

func (r *request) takeMethod(methods []spida.Method) {
	r.settings.Method = choice(r, "method", job.Methods(methods))
}

// give adds an output array, unless it is nil.
func (r *request) give(name string, values []float64, isComplex bool, shape ...int) {
	if values != nil {
		r.outputs, r.arrays[name] = append(r.outputs, output{name, append([]int{}, shape...), isComplex}), values
	}
}

func (r *request) giveVector(name string, values []float64) { r.give(name, values, false, len(values)) }

var flagPattern = regexp.MustCompile(`\B--[a-z][-a-z0-9]*`)

// respell turns the flags in a text of package job into the options of this one.
func respell(text string) string {
	if !strings.Contains(text, "--") {
		return text
	}
	return flagPattern.ReplaceAllStringFunc(text, func(flag string) string {
		if flag == "--lambda" {
			return "lam"
		}
		return strings.ReplaceAll(flag[2:], "-", "_")
	})
}

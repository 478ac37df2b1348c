// Package job is what all front ends share: arrays and options to a model, and its result to named
// facts and hints. It touches no file, and leaves a front end no default of its own.
//
// Its texts spell an option as the command line does, such as --max-iter.
package job

import (
	"encoding/json"
	"encoding/json/jsontext"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spida-solver/spida"
)

// An Outcome is what a solve has to tell.
type Outcome struct {
	spida.Summary
	// Facts are the model's own results, such as the rank. They follow the shared ones.
	Facts []Fact
	// Hint says what to try next, such as an option that would make the problem feasible.
	Hint string
}

// A Fact is a line of the summary and a field of its JSON. The key is in snake_case.
type Fact struct {
	Key   string
	Value any
}

// Known is false for a float64 that is not finite, which is null in JSON and left out for people.
func (f Fact) Known() bool {
	v, isFloat := f.Value.(float64)
	return f.Value != nil && (!isFloat || (!math.IsNaN(v) && !math.IsInf(v, 0)))
}

var meanings = map[spida.Status]string{
	spida.Optimal:               "the certificate is within the tolerance",
	spida.IterationLimit:        "not certified; this is the best point within --max-iter",
	spida.TimeLimit:             "not certified; this is the best point within --time-limit",
	spida.Diverged:              "the iterates blew up; this is the best point before that",
	spida.SmallStep:             "not certified; the steps became small",
	spida.PrecisionLimit:        "not certified; float64 cannot prove --tol on these data",
	spida.Interrupted:           "not certified; this is the best point so far",
	spida.Infeasible:            "a checked ray proves that no point meets the constraints",
	spida.Unbounded:             "a feasible point and a checked ray prove that there is no optimum",
	spida.InfeasibleOrUnbounded: "a checked ray proves that there is no optimum",
}

// Meaning says what the status means, in plain words.
func (o *Outcome) Meaning() string { return meanings[o.Status] }

// Add appends a fact.
func (o *Outcome) Add(key string, value any) { o.Facts = append(o.Facts, Fact{key, value}) }

// Set replaces the value of a fact that the outcome has.
func (o *Outcome) Set(key string, value any) {
	for k := range o.Facts {
		if o.Facts[k].Key == key {
			o.Facts[k].Value = value
		}
	}
}

// Lines yields what is known but the status, as a label and a text for people.
func (o *Outcome) Lines(yield func(label, text string) bool) {
	more := true
	add := func(f Fact, format string) {
		more = more && (!f.Known() || yield(strings.ReplaceAll(f.Key, "_", " "), fmt.Sprintf(format, f.Value)))
	}
	add(Fact{"objective", o.Objective}, "%.12g")
	add(Fact{"bound", o.Bound}, "%.12g")
	add(Fact{"gap", o.Gap}, "%.2g")
	for _, residual := range []Fact{{"primal_residual", o.PrimalResidual}, {"dual_residual", o.DualResidual}} {
		if residual.Value != 0.0 {
			add(residual, "%.2g")
		}
	}
	add(Fact{"tolerance", o.Tol}, "%g")
	for _, f := range o.Facts {
		switch value := f.Value.(type) {
		case float64:
			add(f, "%.6g")
		case ByName:
			for label, text := range value.lines {
				more = more && yield(label, text)
			}
		default:
			add(f, "%v")
		}
	}
	add(Fact{"iterations", o.Iterations}, "%d")
	add(Fact{"seconds", o.Elapsed.Seconds()}, "%.3f")
}

// JSON returns one object on one line, with the shared fields first.
func (o *Outcome) JSON() (string, error) {
	facts := append([]Fact{
		{"status", o.Status}, {"objective", o.Objective}, {"bound", o.Bound}, {"gap", o.Gap},
		{"primal_residual", o.PrimalResidual}, {"dual_residual", o.DualResidual}, {"tolerance", o.Tol},
		{"iterations", o.Iterations}, {"seconds", o.Elapsed.Seconds()},
	}, o.Facts...)
	facts = append(facts, Fact{"warnings", append([]string{}, o.Warnings...)})
	fields := make([]string, len(facts))
	for i, f := range facts {
		if !f.Known() {
			f.Value = nil
		}
		value, err := encode(f.Value)
		if err != nil {
			return "", err
		}
		fields[i] = strconv.Quote(f.Key) + ": " + string(value)
	}
	return "{" + strings.Join(fields, ", ") + "}", nil
}

// encode spares numbers the cost of reflection, which would show in a small solve called from Python.
func encode(value any) ([]byte, error) {
	switch v := value.(type) {
	case int:
		return strconv.AppendInt(nil, int64(v), 10), nil
	case float64:
		return jsontext.AppendFloat(nil, v, 64), nil
	}
	return json.Marshal(value)
}

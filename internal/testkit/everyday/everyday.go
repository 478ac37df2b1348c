// Package everyday holds convex problems of the kinds and sizes that people first try, for tests and
// benchmarks. Each is a problem file in problems/, with data that a seeded generator makes up.
//
// bench/everyday_cvxpy states the same problems in CVXPY, and rewrites answers.json.
package everyday

import (
	"embed"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spida-solver/spida/internal/expression"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/problem"
)

//go:embed problems answers.json
var stored embed.FS

// A Problem is a problem file and its true answer.
type Problem struct {
	Name string
	// Status is "optimal", "infeasible" or "unbounded".
	Status string
	// Optimum is the value of the formula as the file states it, also under maximize.
	Optimum float64
}

// files are the data of a problem, by the names of their files.
type files map[string]*array.Array

// All returns the problems, in the order of their names.
func All() []Problem {
	var answers map[string]Problem
	if err := json.Unmarshal(mustRead("answers.json"), &answers); err != nil {
		panic(err)
	}
	var all []Problem
	for _, name := range slices.Sorted(maps.Keys(generators)) {
		all = append(all, Problem{name, answers[name].Status, answers[name].Optimum})
	}
	return all
}

func mustRead(path string) []byte {
	content, err := stored.ReadFile(path)
	if err != nil {
		panic(err)
	}
	return content
}

// Model evaluates the problem. If scaled, each entry of each variable has a unit of its own, from
// 1e-3 to 1e3, which multiplies its column and leaves the answer as it is.
func (p Problem) Model(scaled bool) (*expression.Model, error) {
	text, data, err := p.make(scaled)
	if err != nil {
		return nil, err
	}
	return p.build(text, data)
}

// Write puts problem.yaml and its data in a folder. scaled is as for [Problem.Model].
func (p Problem) Write(folder string, scaled bool) error {
	text, data, err := p.make(scaled)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	for name, a := range data {
		if path := filepath.Join(folder, name); a.Sparse != nil {
			err = os.WriteFile(path, matrixMarket(a), 0o666)
		} else {
			err = array.Write(path, "", a, nil)
		}
		if err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(folder, "problem.yaml"), []byte(text), 0o666)
}

func (p Problem) build(text string, data files) (*expression.Model, error) {
	file, err := problem.Parse(p.Name+".yaml", strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	return expression.Build(file, func(path string, _ bool) (*array.Array, error) {
		if data[path] == nil {
			return nil, fmt.Errorf("the generator makes no %s", path)
		}
		return data[path], nil
	})
}

var objectiveKey = regexp.MustCompile(`(?m)^m(in|ax)imize:`)

func (p Problem) make(scaled bool) (text string, data files, err error) {
	seed := fnv.New64a()
	fmt.Fprint(seed, p.Name)
	r := source{rand.New(rand.NewPCG(seed.Sum64(), 1))}
	text, data = string(mustRead("problems/"+p.Name+".yaml")), generators[p.Name](r)
	if !scaled {
		return text, data, nil
	}
	model, err := p.build(text, data)
	if err != nil {
		return "", nil, err
	}
	at := objectiveKey.FindStringIndex(text)[0]
	head, formulas := text[:at], text[at:]
	for _, v := range model.Variables {
		if v.Hidden {
			continue
		}
		unit := v.Name + "_unit"
		data[unit+".npy"] = vector(v.Len(), func(int) float64 { return math.Pow(10, r.between(-3, 3)) })
		data[unit+".npy"].Shape = v.Shape
		head = strings.Replace(head, "variables:", fmt.Sprintf("  %s: %[1]s.npy\nvariables:", unit), 1)
		formulas = regexp.MustCompile(`\b`+v.Name+`\b`).ReplaceAllString(formulas, "("+unit+" * $0)")
	}
	return head + formulas, data, nil
}

func matrixMarket(a *array.Array) []byte {
	m := a.Sparse
	text := fmt.Appendf(nil, "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", m.Rows, m.Cols, len(m.Values))
	for i := range m.Rows {
		for k := m.Start[i]; k < m.Start[i+1]; k++ {
			text = fmt.Appendf(text, "%d %d %v\n", i+1, m.Index[k]+1, m.Values[k])
		}
	}
	return text
}

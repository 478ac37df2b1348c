package binding

import (
	"os"
	"strings"

	"github.com/spida-solver/spida/internal/expression"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/format/problem"
	"github.com/spida-solver/spida/internal/job"
)

// dataPrefix starts the name of an array that is one of a problem's data.
const dataPrefix = "data."

func problemFile(r *request) work {
	r.takeMethod(job.ProblemFileMethods)
	text, path := option[string](r, "text"), option[string](r, "path")
	var given []problem.Datum
	for _, listed := range append([]Input{}, r.inputs...) {
		if name, ok := strings.CutPrefix(listed.Name, dataPrefix); ok {
			if in := r.take(listed.Name); in != nil {
				r.checkNoNaN(name, in.Data)
				given = append(given, problem.Datum{Name: name, Source: name, Array: r.array(in)})
			}
		}
	}
	return func() (*job.Outcome, error) {
		file, err := readProblem(text, path)
		if err == nil {
			err = file.Give(given)
		}
		if err != nil {
			return nil, err
		}
		var files dataFiles
		model, err := expression.Build(file, files.load)
		if err != nil {
			return nil, err
		}
		s, err := job.SolveFile(r.ctx, model, r.settings)
		if err != nil {
			return nil, err
		}
		s.Warnings = append(files.notes, s.Warnings...)
		r.giveAll("variables.", s.Variables)
		r.giveAll("multipliers.", s.Multipliers)
		r.giveAll("dual_ray.", s.DualRay)
		r.giveAll("primal_ray.", s.PrimalRay)
		return s.Outcome, nil
	}
}

func readProblem(text, path string) (*problem.File, error) {
	if path != "" {
		if _, err := os.Stat(path); err != nil { // The reader's error would not tell a file's fault from the problem's.
			return nil, err
		}
		return problem.Read(path)
	}
	return problem.Parse("the problem", strings.NewReader(text))
}

func (r *request) giveAll(prefix string, arrays []job.Named) {
	for _, a := range arrays {
		r.give(prefix+a.Name, a.Data, a.Complex, a.Shape...)
	}
}

// dataFiles loads the files that a problem names, and keeps the warnings about them.
type dataFiles struct{ notes []string }

func (d *dataFiles) load(path string, isVector bool) (a *array.Array, err error) {
	if picture.IsFormat(path) && !isVector {
		var p *picture.Picture
		if p, err = picture.Read(path); err == nil {
			a = p.Planes()
		}
	} else if a, err = array.Read(path, array.Options{Vector: isVector, AllowInfinite: !isVector}); err == nil && isVector {
		_, err = a.Vector()
		a.Shape = []int{len(a.Data) / a.Width()}
	}
	if err != nil {
		return nil, err
	}
	for _, note := range a.Notes {
		d.notes = append(d.notes, path+": "+note)
	}
	return a, nil
}

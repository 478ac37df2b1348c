package problem

import (
	"fmt"
	"slices"
)

// Give adds data from memory, each in place of the file's own of that name. One that the file
// neither lists nor uses is an error, since it is most likely a misspelt replacement.
func (f *File) Give(data []Datum) error {
	formulas := slices.Concat(f.Minimize, f.Maximize, f.SubjectTo)
	for _, v := range f.Variables {
		formulas = append(formulas, v.Shape)
	}
	for _, d := range data {
		switch at := slices.IndexFunc(f.Data, func(own Datum) bool { return own.Name == d.Name }); {
		case at >= 0:
			f.Data[at] = d
		case slices.ContainsFunc(f.Variables, func(v Variable) bool { return v.Name == d.Name }):
			return f.At(0, fmt.Errorf("%s is a variable, and cannot be given as data", d.Name))
		case !slices.ContainsFunc(formulas, func(formula Formula) bool { return formula.uses(d.Name) }):
			return f.At(0, fmt.Errorf("%q is given as data, but no formula uses it", d.Name))
		default:
			f.Data = append(f.Data, d)
		}
	}
	return nil
}

func (e *Expr) uses(name string) bool {
	return e != nil && ((e.Kind == Name && e.Name == name) || slices.ContainsFunc(e.Args, func(arg *Expr) bool { return arg.uses(name) }))
}

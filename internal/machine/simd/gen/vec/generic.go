package vec

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// Generic adds a kernel in both precisions. Its twin has one type parameter T, and takes T, []T and
// types that do not mention T. It calls describe once for each precision and path.
func (f *Family) Generic(name string, describe func(k *Kernel)) {
	t := f.source.twin(name)
	f.generic(&f.amd64, t, describe)
	f.generic(&f.arm64, t, describe)
	t.writePlain(&f.plain)
}

func (f *Family) generic(a *architecture, t *twin, describe func(k *Kernel)) {
	var short []string
	var cases, declarations string
	for _, kind := range []types.BasicKind{types.Float32, types.Float64} {
		element := types.Typ[kind]
		instance, err := types.Instantiate(nil, t.signature, []types.Type{element}, false)
		check(err)
		signature, size := instance.(*types.Signature), sizeOf(element)
		for _, path := range a.paths {
			stem := fmt.Sprint(t.stem, 8*size)
			routine := stem + path
			short = append(short, f.routine(a, stem, path, size, signature, describe)...)
			cases += fmt.Sprintf("case active == %s && Lanes[T]() == %d:\n%s", strings.ToLower(path), 64/size, t.callAs(routine, element))
			declarations += fmt.Sprintf("\n//go:noescape\nfunc %s%s\n", routine, strings.TrimPrefix(signature.String(), "func"))
		}
	}
	fmt.Fprintf(&a.dispatch, "\n%sfunc %s%s {\n", t.comment, t.name, t.header)
	if slices.Sort(short); len(short) > 0 {
		fmt.Fprintf(&a.dispatch, "if %s {\npanic(shortSlice)\n}\n", strings.Join(slices.Compact(short), " || "))
	}
	fmt.Fprintf(&a.dispatch, "switch {\n%sdefault:\n%s}\n}\n%s", cases, fmt.Sprintf(t.call, "Go"), declarations)
}

// callAs returns the statements that pass a generic twin's arguments to a routine for one element type.
func (t *twin) callAs(routine string, element types.Type) string {
	var arguments, names, results []string
	for parameter := range t.signature.Params().Variables() {
		layout := map[string]string{"T": "%s(%s)", "[]T": "as[%s](%s)"}[parameter.Type().String()]
		if layout == "" {
			layout = "%[2]s"
		}
		arguments = append(arguments, fmt.Sprintf(layout, element, parameter.Name()))
	}
	call := fmt.Sprintf("%s(%s)\n", routine, strings.Join(arguments, ", "))
	if t.signature.Results().Len() == 0 {
		return call
	}
	for i := range t.signature.Results().Len() {
		names, results = append(names, fmt.Sprint("r", i)), append(results, fmt.Sprintf("T(r%d)", i))
	}
	return fmt.Sprintf("%s := %sreturn %s\n", strings.Join(names, ", "), call, strings.Join(results, ", "))
}

// Size returns the bytes in a lane: 4 or 8.
func (k *Kernel) Size() int { return k.size }

// Package api_test holds the exported Go names to go.txt. The tests of internal/cli hold the other lists.
package api_test

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/testkit/promise"
	"github.com/spida-solver/spida/internal/testkit/testenv"
)

const module = "github.com/spida-solver/spida"

func TestExportedNamesAreKept(t *testing.T) {
	if testing.Short() {
		t.Skip("starts the go command")
	}
	list := exec.CommandContext(t.Context(), testenv.Program(t, "go"), "list", "-export", "-f",
		"{{.ImportPath}}\t{{.Export}}\t{{.Dir}}", ".", "./bregman", "./linop", "./prox", "./format/...", "./model/...")
	list.Dir, list.Stderr = "..", os.Stderr
	packages, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	var offered []string
	for line := range strings.Lines(string(packages)) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		_, _ = os.ReadDir(fields[2]) // So that go test's cache sees the sources change.
		open := func(string) (io.ReadCloser, error) { return os.Open(fields[1]) }
		pkg, err := importer.ForCompiler(token.NewFileSet(), "gc", open).Import(fields[0])
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range slices.DeleteFunc(pkg.Scope().Names(), func(name string) bool { return !token.IsExported(name) }) {
			for _, feature := range features(pkg.Scope().Lookup(name)) {
				offered = append(offered, fmt.Sprintf("spida%s.%s%s", strings.TrimPrefix(pkg.Path(), module), name, feature))
			}
		}
	}
	promise.Hold(t, "go.txt", offered)
}

// features lists what a program can rely on in a declaration.
func features(object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf(" const %s = %s", spell(object.Type()), object.Val().ExactString())}
	case *types.TypeName:
		return typeFeatures(object.Type())
	case *types.Var:
		return []string{" var " + spell(object.Type())}
	}
	return []string{" " + spell(object.Type())}
}

func typeFeatures(named types.Type) (lines []string) {
	switch under := named.Underlying().(type) {
	case *types.Interface: // One line, since a new method would break those who implement it.
		for method := range under.Methods() {
			lines = append(lines, method.Name()+strings.TrimPrefix(spell(method.Type()), "func"))
		}
		return []string{" interface{" + strings.Join(lines, "; ") + "}"}
	case *types.Struct:
		lines = append(lines, " struct")
		for field := range under.Fields() {
			if field.Exported() && field.Embedded() {
				lines = append(lines, " embeds "+spell(field.Type()))
			} else if field.Exported() {
				lines = append(lines, "."+field.Name()+" field "+spell(field.Type()))
			}
		}
	default:
		lines = append(lines, " type "+spell(under))
	}
	if types.Comparable(named) {
		lines = append(lines, " is comparable")
	}
	for kind, receiver := range map[string]types.Type{"method": named, "pointer method": types.NewPointer(named)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			if method.Obj().Exported() {
				lines = append(lines, "."+method.Obj().Name()+" "+kind+" "+spell(method.Type()))
			}
		}
	}
	return lines
}

// spell writes a type without the names of a function's parameters, which are free to change.
func spell(t types.Type) string {
	if f, ok := t.(*types.Signature); ok {
		unnamed := func(tuple *types.Tuple) *types.Tuple {
			var list []*types.Var
			for v := range tuple.Variables() {
				list = append(list, types.NewParam(token.NoPos, nil, "", v.Type()))
			}
			return types.NewTuple(list...)
		}
		t = types.NewSignatureType(nil, nil, nil, unnamed(f.Params()), unnamed(f.Results()), f.Variadic())
	}
	return types.TypeString(t, (*types.Package).Name)
}

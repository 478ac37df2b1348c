package vec

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"log"
	"path/filepath"
	"strings"
)

// A source is the hand-written part of package simd.
type source struct {
	pkg      *types.Package
	comments map[string]string
}

func loadSource(dir string) *source {
	names, err := filepath.Glob(filepath.Join(dir, "*.go"))
	check(err)
	s := &source{comments: map[string]string{}}
	positions := token.NewFileSet()
	var files []*ast.File
	for _, name := range names {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(positions, name, nil, parser.ParseComments)
		check(err)
		if ast.IsGenerated(file) {
			continue
		}
		files = append(files, file)
		for _, declaration := range file.Decls {
			if function, ok := declaration.(*ast.FuncDecl); ok {
				s.comments[function.Name.Name] = function.Doc.Text()
			}
		}
	}
	// The package is incomplete without its imports and generated files, but signatures need neither.
	config := types.Config{IgnoreFuncBodies: true, Error: func(error) {}}
	s.pkg, _ = config.Check("simd", positions, files, nil)
	return s
}

// A twin is the plain Go form of a kernel.
type twin struct {
	name, stem string // Dot and dot, for dotGo
	signature  *types.Signature
	comment    string
	header     string // the signature as text
	call       string // the format of a statement that passes the arguments on
}

func (s *source) twin(name string) *twin {
	t := &twin{name: name, stem: strings.ToLower(name[:1]) + name[1:]}
	function, ok := s.pkg.Scope().Lookup(t.stem + "Go").(*types.Func)
	if !ok {
		log.Fatalf("kernel %s has no twin: write func %sGo in package simd", name, t.stem)
	}
	t.signature = function.Signature()
	t.header = strings.TrimPrefix(types.TypeString(t.signature, types.RelativeTo(s.pkg)), "func")
	for line := range strings.Lines(strings.Replace(s.comments[function.Name()], function.Name(), name, 1)) {
		t.comment += "// " + line
	}
	var arguments []string
	for parameter := range t.signature.Params().Variables() {
		arguments = append(arguments, parameter.Name())
	}
	t.call = t.stem + "%s(" + strings.Join(arguments, ", ") + ")\n"
	if t.signature.Results().Len() > 0 {
		t.call = "return " + t.call
	}
	return t
}

// writeDispatch writes the function that picks a path. It panics if one of the conditions holds.
func (t *twin) writeDispatch(w io.StringWriter, paths, short []string) {
	code := fmt.Sprintf("\n%sfunc %s%s {\n", t.comment, t.name, t.header)
	if len(short) > 0 {
		code += fmt.Sprintf("if %s {\npanic(shortSlice)\n}\n", strings.Join(short, " || "))
	}
	code += "switch active {\n"
	for _, path := range paths {
		code += "case " + strings.ToLower(path) + ":\n" + fmt.Sprintf(t.call, path)
	}
	code += "default:\n" + fmt.Sprintf(t.call, "Go") + "}\n}\n"
	for _, suffix := range paths {
		code += fmt.Sprintf("\n//go:noescape\nfunc %s%s%s\n", t.stem, suffix, t.header)
	}
	_, err := w.WriteString(code)
	check(err)
}

// writePlain writes the function for builds without assembly.
func (t *twin) writePlain(w io.Writer) {
	_, err := fmt.Fprintf(w, "\n%sfunc %s%s {\n%s}\n", t.comment, t.name, t.header, fmt.Sprintf(t.call, "Go"))
	check(err)
}

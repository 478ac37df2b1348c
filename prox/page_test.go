package prox_test

import (
	"flag"
	"fmt"
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the tables of docs/catalogue.md")

// TestCataloguePage holds each table of the page, between its two marks, to the doc comments.
func TestCataloguePage(t *testing.T) {
	const path = "../docs/catalogue.md"
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	tables := map[string]string{}
	for _, pkg := range []string{"prox", "linop"} {
		for _, f := range exportedFuncs(t, "../"+pkg) {
			name, heading, row := tableRow(pkg, f)
			if tables[name] == "" {
				tables[name] = heading
			}
			tables[name] += row
		}
	}
	old := strings.ReplaceAll(string(text), "\r\n", "\n")
	page := old
	for name, table := range tables {
		mark := "<!-- " + name + ", by go generate ./prox -->\n"
		before, rest, found := strings.Cut(page, mark)
		_, after, ends := strings.Cut(rest, "<!-- end -->")
		if !found || !ends {
			t.Fatalf("the page has no place for the %s", name)
		}
		page = before + mark + "\n" + table + "\n<!-- end -->" + after
	}
	if *update {
		if err := os.WriteFile(path, []byte(page), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if page != old {
		t.Error("docs/catalogue.md is out of date; run: go generate ./prox")
	}
}

func exportedFuncs(t *testing.T, dir string) []*doc.Func {
	paths, _ := filepath.Glob(dir + "/*.go")
	set, files := token.NewFileSet(), []*ast.File{}
	for _, path := range paths {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(set, path, nil, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	pkg, err := doc.NewFromFiles(set, files, dir)
	if err != nil {
		t.Fatal(err)
	}
	funcs := pkg.Funcs
	for _, typ := range pkg.Types {
		funcs = append(funcs, typ.Funcs...)
	}
	slices.SortFunc(funcs, func(a, b *doc.Func) int { return strings.Compare(a.Name, b.Name) })
	return funcs
}

var (
	docLink    = regexp.MustCompile(`\[([A-Z]\w+)\]`)
	conjugate  = regexp.MustCompile(` Its conjugate (?:is )?(.*?\.)(?: |$)`)
	forSolvers = regexp.MustCompile(` The operator has [^.]*(?:\.\w[^.]*)?solvers find the entries\.`)
)

// tableRow returns the table that a function belongs in, with its heading, and the function's row.
func tableRow(pkg string, f *doc.Func) (table, heading, row string) {
	var names []string
	isRule := false
	for _, field := range f.Decl.Type.Params.List {
		typ, dots := strings.CutPrefix(types.ExprString(field.Type), "...")
		isRule = isRule || typ == "Function" || typ == "Block" || typ == "Operator"
		for _, name := range field.Names {
			if names = append(names, name.Name); dots {
				names[len(names)-1] += "..."
			}
		}
	}
	call := fmt.Sprintf("%s(%s)", f.Name, strings.Join(names, ", "))
	text := docLink.ReplaceAllString(strings.Join(strings.Fields(f.Doc), " "), "`$1`")
	text = strings.NewReplacer("|", `\|`, "*", `\*`).Replace(forSolvers.ReplaceAllString(text, ""))
	text = strings.TrimPrefix(text, f.Name+" ")
	result := types.ExprString(f.Decl.Type.Results.List[0].Type)
	if result != "Operator" && !strings.HasSuffix(result, "Function") {
		return "tools", "| Call | What it does |\n|---|---|\n", fmt.Sprintf("| `%s.%s` | %s |\n", pkg, call, text)
	}
	text, call = strings.TrimPrefix(text, "returns "), "`"+call+"`"
	if pkg == "linop" {
		if table = "operators"; isRule {
			table = "rules for operators"
		}
		return table, "| Constructor | Result |\n|---|---|\n", fmt.Sprintf("| %s | %s |\n", call, text)
	}
	if result == "SmoothFunction" {
		call += " ∇"
	}
	dual := ""
	if match := conjugate.FindStringSubmatch(text); match != nil {
		dual, text = match[1], strings.TrimSpace(strings.Replace(text, match[0], " ", 1))
	}
	switch table = "functions"; {
	case isRule:
		table = "rules for functions"
	case strings.HasPrefix(text, "the set"):
		table = "sets"
	}
	return table, "| Constructor | Result | Conjugate |\n|---|---|---|\n", fmt.Sprintf("| %s | %s | %s |\n", call, text, dual)
}

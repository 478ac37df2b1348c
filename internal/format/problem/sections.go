package problem

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"
)

func (f *File) readSections(root *yaml.Node) (err error) {
	if err := f.checkVersion(root); err != nil {
		return err
	}
	sections, err := f.fields(root, "a problem file", "version", "data", "variables", "minimize", "maximize", "subject_to")
	if err != nil {
		return err
	}
	if sections["version"] == nil {
		return f.errorf(root, "the file lacks the line \"version: %d\"", Version)
	}
	defined := map[string]int{}
	if err := f.define(sections["data"], "data", defined, f.readDatum); err != nil {
		return err
	}
	if err := f.define(sections["variables"], "variables", defined, f.readVariable); err != nil {
		return err
	}
	if f.Minimize, err = f.formulas(sections["minimize"]); err != nil {
		return err
	}
	if f.Maximize, err = f.formulas(sections["maximize"]); err != nil {
		return err
	}
	if f.SubjectTo, err = f.constraints(sections["subject_to"]); err != nil {
		return err
	}
	f.HasEmptyObjective = len(f.Minimize)+len(f.Maximize) == 0 && (sections["minimize"] != nil || sections["maximize"] != nil)
	f.HasEmptyConstraints = len(f.SubjectTo) == 0 && sections["subject_to"] != nil && sections["subject_to"].Kind != yaml.SequenceNode
	switch {
	case len(f.Variables) == 0:
		return f.errorf(cmp.Or(sections["variables"], root), "the problem has no variables; list them under \"variables:\", as in \"x: 10\"")
	case len(f.Minimize) > 0 && len(f.Maximize) > 0:
		return f.errorf(sections["maximize"], "a problem has \"minimize:\" or \"maximize:\", not both; subtract one from the other")
	case len(f.Minimize)+len(f.Maximize)+len(f.SubjectTo) == 0:
		return f.errorf(root, "the problem has nothing under \"minimize:\", \"maximize:\" or \"subject_to:\"")
	}
	return nil
}

// checkVersion comes first, since another version may have other keys.
func (f *File) checkVersion(root *yaml.Node) error {
	if root.Kind != yaml.MappingNode {
		return nil
	}
	for pair := range slices.Chunk(root.Content, 2) {
		if version, _ := parseNumber(pair[1].Value); pair[0].Value == "version" && version != Version {
			return f.errorf(pair[1], "the file has version %q, and this release of spida reads version %d", pair[1].Value, Version)
		}
	}
	return nil
}

// define reads a section whose keys are new names.
func (f *File) define(section *yaml.Node, what string, defined map[string]int, read func(entry) error) error {
	if section == nil {
		return nil
	}
	all, err := f.entries(section, "the section "+what, nil)
	if err != nil {
		return err
	}
	for _, e := range all {
		switch first, taken := defined[e.name]; {
		case !isName(e.name):
			return f.errorf(e.key, "%q is not a name: use letters, digits and _, and no digit first", e.name)
		case taken:
			return f.errorf(e.key, "%q is already defined on line %d", e.name, first)
		case isNull(e.value):
			return f.errorf(e.key, "%s has no value", e.name)
		}
		defined[e.name] = e.key.Line
		if err := read(e); err != nil {
			return err
		}
	}
	return nil
}

// numberLike matches what is meant as a number rather than as the name of a file.
var numberLike = regexp.MustCompile(`^[-+]?[.,]?\d[-+\d.,eE%'\pZ]*$|^[-+]?\.?(?i:inf|nan)$`)

var infinity = regexp.MustCompile(`^[-+]?\.?(?i:inf)$`)

func (f *File) readDatum(e entry) (err error) {
	d := Datum{Name: e.name, Line: e.key.Line}
	switch text := strings.TrimSpace(e.value.Value); {
	case e.value.Kind == yaml.MappingNode:
		err = f.readSource(&d, e.value)
	case e.value.Kind == yaml.ScalarNode && text != "" && !numberLike.MatchString(normalize(text)):
		d.Source = text
	default:
		for n := e.value; n.Kind == yaml.SequenceNode; n = n.Content[0] {
			if len(n.Content) == 0 {
				return f.errorf(n, "%s has an empty list", d.Name)
			}
			d.Shape = append(d.Shape, len(n.Content))
		}
		err = f.readNumbers(&d, e.value, d.Shape)
	}
	f.Data = append(f.Data, d)
	return err
}

func (f *File) readSource(d *Datum, n *yaml.Node) error {
	fields, err := f.fields(n, d.Name, "file", "vector")
	if err != nil {
		return err
	}
	if fields["file"] == nil || fields["file"].Value == "" {
		return f.errorf(n, "%s lacks \"file:\"", d.Name)
	}
	d.Source = fields["file"].Value
	d.Vector, err = f.flag(fields["vector"])
	return err
}

func (f *File) readNumbers(d *Datum, n *yaml.Node, shape []int) error {
	if len(shape) == 0 {
		value, ok := parseNumber(n.Value)
		if text := normalize(n.Value); infinity.MatchString(text) {
			value, ok = math.Inf(1), true
			if text[0] == '-' {
				value = -value
			}
		}
		if !ok {
			return f.errorf(n, "%s has %s where it needs a number, such as 0.5, 1e-3 or inf", d.Name, describe(n))
		}
		d.Values = append(d.Values, value)
		return nil
	}
	if n.Kind != yaml.SequenceNode || len(n.Content) != shape[0] {
		return f.errorf(n, "%s has %s where it needs a list of %d, like the first", d.Name, describe(n), shape[0])
	}
	for _, child := range n.Content {
		if err := f.readNumbers(d, child, shape[1:]); err != nil {
			return err
		}
	}
	return nil
}

func describe(n *yaml.Node) string {
	switch n.Kind {
	case yaml.SequenceNode:
		return "a list of " + strconv.Itoa(len(n.Content))
	case yaml.MappingNode:
		return "a map"
	}
	return strconv.Quote(n.Value)
}

// parseNumber reads a finite decimal number.
func parseNumber(text string) (float64, bool) {
	text = normalize(text)
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && !math.IsNaN(value) && !math.IsInf(value, 0) && !strings.ContainsAny(text, "xX")
}

func (f *File) readVariable(e entry) (err error) {
	v, shape := Variable{Name: e.name}, e.value
	if shape.Kind == yaml.MappingNode {
		fields, err := f.fields(shape, e.name, "shape", "complex")
		if err != nil {
			return err
		}
		if shape = fields["shape"]; shape == nil {
			return f.errorf(e.value, "%s lacks \"shape:\"", e.name)
		}
		if v.Complex, err = f.flag(fields["complex"]); err != nil {
			return err
		}
	}
	sides, err := f.formulas(shape)
	if err != nil {
		return err
	}
	list := &Expr{Kind: List, Text: "the shape of " + e.name}
	for _, side := range sides {
		list.Args = append(list.Args, side.Expr)
	}
	if v.Shape = (Formula{Expr: list, Line: e.key.Line}); len(sides) == 1 {
		v.Shape = sides[0]
	}
	f.Variables = append(f.Variables, v)
	return nil
}

package problem

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// constraints is formulas, where each may follow a name and a colon.
func (f *File) constraints(n *yaml.Node) ([]Formula, error) {
	if n == nil || isNull(n) {
		return nil, nil
	}
	items := []*yaml.Node{n}
	if n.Kind == yaml.SequenceNode {
		items = n.Content
	}
	bare, labels, seen := &yaml.Node{Kind: yaml.SequenceNode, Line: n.Line}, []string{}, map[string]int{}
	for _, item := range items {
		if item.Kind != yaml.MappingNode || len(item.Content) == 0 {
			bare.Content, labels = append(bare.Content, item), append(labels, "")
			continue
		}
		for pair := range slices.Chunk(item.Content, 2) {
			label := normalize(pair[0].Value)
			if !isName(label) {
				return nil, f.errorf(pair[0], "%q cannot name a constraint: use letters, digits and _; in a formula, a colon must have no space after it", label)
			}
			if first, taken := seen[label]; taken {
				return nil, f.errorf(pair[0], "%q already names the constraint on line %d", label, first)
			}
			seen[label] = pair[0].Line
			bare.Content, labels = append(bare.Content, pair[1]), append(labels, label)
		}
	}
	all, err := f.formulas(bare)
	for i := range all {
		all[i].Label = labels[i]
	}
	return all, err
}

// formulas reads one formula, or a list of them.
func (f *File) formulas(n *yaml.Node) ([]Formula, error) {
	if n == nil || isNull(n) {
		return nil, nil
	}
	items := []*yaml.Node{n}
	if n.Kind == yaml.SequenceNode {
		items = n.Content
	}
	if len(items) > MaxEntries {
		return nil, f.errorf(n, "the list has more than %d entries", MaxEntries)
	}
	all := make([]Formula, len(items))
	for i, item := range items {
		if err := f.checkFormula(item); err != nil {
			return nil, err
		}
		expr, err := parseExpr(item.Value)
		if err != nil {
			return nil, f.At(item.Line, err)
		}
		all[i] = Formula{Expr: expr, Line: item.Line}
	}
	return all, nil
}

// checkFormula refuses what YAML has read otherwise than a formula's writer would expect.
func (f *File) checkFormula(n *yaml.Node) error {
	switch {
	case n.Kind == yaml.MappingNode:
		return f.errorf(n, "expected a formula, such as l1(A @ x - b), but YAML reads a map here; options take =, and a colon must have no space after it")
	case n.Kind != yaml.ScalarNode:
		return f.errorf(n, "expected a formula, but YAML reads a list here; put one that starts with [ or \"- \" in quotes")
	case n.Style == 0:
		return f.checkDashes(n)
	}
	return nil
}

// checkDashes refuses a dash at the start of a line that YAML takes as part of an unquoted formula.
// It may have been meant to start an entry of a list, and would silently subtract that entry.
func (f *File) checkDashes(n *yaml.Node) error {
	if n.Line < 1 || n.Line > len(f.lines) {
		return nil
	}
	first := f.lines[n.Line-1]
	if text := strings.TrimSpace(first); strings.HasPrefix(text, "-") && strings.HasPrefix(n.Value, "-") && strings.Index(first, "-") == n.Column-1 {
		return f.errorf(n, "an entry of a list needs a space after its dash; put a formula that starts with a minus sign in quotes")
	}
	if n.Value == "" || strings.Contains(first, n.Value) {
		return nil
	}
	// YAML has folded the lines, so the formula ends with the last of those that it covers.
	for _, line := range f.lines[n.Line:] {
		text, _, _ := strings.Cut(strings.TrimSpace(line), " #")
		if text = strings.TrimSpace(text); strings.HasPrefix(text, "-") {
			return f.errorf(n, "a formula runs on to a line that starts with a dash; line up the dashes of a list, or end the line before with the minus sign")
		}
		if text != "" && strings.HasSuffix(n.Value, text) {
			break
		}
	}
	return nil
}

package problem

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v4"

	"github.com/spida-solver/spida/internal/machine/limits"
)

func (f *File) errorf(n *yaml.Node, format string, args ...any) error {
	return f.At(n.Line, fmt.Errorf(format, args...))
}

// structuralSpace matches the white space that YAML gives a meaning: an indent, or what follows a
// colon or a dash.
var structuralSpace = regexp.MustCompile(`(^|[:-])\p{Zs}+`)

// tidyLines cuts text into lines, and undoes what editors and web pages do to YAML, where that
// cannot change its meaning.
func tidyLines(text string) []string {
	text = strings.TrimRight(text, "\x1a") // the end-of-file mark of DOS
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	lines, onlyTabs := strings.Split(text, "\n"), !strings.Contains(text, "\n ")
	for i, line := range lines {
		switch rest := strings.TrimLeft(line, "\t"); {
		case strings.HasPrefix(line, "```"):
			line = ""
		case onlyTabs && !strings.HasPrefix(rest, " "):
			line = strings.Repeat("  ", len(line)-len(rest)) + rest
		}
		lines[i] = structuralSpace.ReplaceAllStringFunc(line, func(match string) string { return strings.Map(plainSpace, match) })
	}
	return lines
}

func plainSpace(r rune) rune {
	if unicode.Is(unicode.Zs, r) {
		return ' '
	}
	return r
}

// load returns the one document of a file, with its aliases replaced by what they stand for.
func (f *File) load() (*yaml.Node, error) {
	decoder := yaml.NewDecoder(strings.NewReader(strings.Join(f.lines, "\n")))
	var root *yaml.Node
	for {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, fmt.Errorf("%s: the file is empty; a problem file starts with \"version: %d\"", f.Path, Version)
		case errors.Is(err, io.EOF):
			budget := MaxBytes
			return root, f.expand(root, 0, &budget)
		case err != nil:
			return nil, f.syntaxError(err)
		case len(document.Content) == 0 || isNull(document.Content[0]):
		case root != nil:
			return nil, f.errorf(&document, "a second YAML document starts here; a file holds one problem")
		default:
			root = document.Content[0]
		}
	}
}

func (f *File) syntaxError(err error) error {
	var fault *yaml.LoadError
	if !errors.As(err, &fault) || fault.Mark.Line == 0 {
		return fmt.Errorf("%s: this is not YAML: %w", f.Path, err)
	}
	message := "this is not valid YAML: " + fault.Message
	if context := fault.ContextMark.Line; context != 0 && context != fault.Mark.Line {
		message += fmt.Sprintf(" (%s from line %d)", fault.ContextMsg, context)
	}
	switch line := f.lines[min(fault.Mark.Line, len(f.lines))-1]; {
	case strings.HasPrefix(strings.TrimLeft(line, " "), "\t"):
		message += "; indent with spaces, not tabs"
	case strings.HasPrefix(strings.TrimLeft(line, " -"), "["):
		message += "; put a formula that starts with [ in quotes"
	case strings.Contains(fault.Message, "expected ','"):
		message += "; inside [ ] or { }, put a formula with brackets or commas in quotes"
	}
	return f.At(fault.Mark.Line, errors.New(message))
}

// expand resolves the aliases under n, and refuses a tree that they make too deep or too large.
func (f *File) expand(n *yaml.Node, depth int, budget *int) error {
	if depth > limits.MaxNesting {
		return f.errorf(n, "lists and maps nest more than %d deep", limits.MaxNesting)
	}
	if *budget -= max(1, len(n.Value)); *budget < 0 {
		return f.errorf(n, "the YAML aliases expand to more than %d MB", MaxBytes>>20)
	}
	for i, child := range n.Content {
		if child.Kind == yaml.AliasNode {
			n.Content[i] = child.Alias
		}
		if err := f.expand(n.Content[i], depth+1, budget); err != nil {
			return err
		}
	}
	return nil
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null" }

// An entry is a key of a map with its value.
type entry struct {
	name       string
	key, value *yaml.Node
}

// entries returns the entries of a map in order. If allowed is not nil, it lists the possible keys.
func (f *File) entries(n *yaml.Node, what string, allowed []string) ([]entry, error) {
	if isNull(n) {
		return nil, nil
	}
	if n.Kind != yaml.MappingNode {
		return nil, f.errorf(n, "%s must be lines of the form \"name: value\", with a space after the colon", what)
	}
	if len(n.Content) > 2*MaxEntries {
		return nil, f.errorf(n, "%s has more than %d entries", what, MaxEntries)
	}
	var all []entry
	seen := map[string]int{}
	for pair := range slices.Chunk(n.Content, 2) {
		e := entry{normalize(pair[0].Value), pair[0], pair[1]}
		if first, ok := seen[e.name]; ok {
			return nil, f.errorf(e.key, "%q is given twice; the first is on line %d", e.name, first)
		}
		if allowed != nil && !slices.Contains(allowed, e.name) {
			return nil, f.At(e.key.Line, Unknown("key", e.name, allowed))
		}
		seen[e.name], all = e.key.Line, append(all, e)
	}
	return all, nil
}

// fields is entries by name, for a map with fixed keys.
func (f *File) fields(n *yaml.Node, what string, allowed ...string) (map[string]*yaml.Node, error) {
	all, err := f.entries(n, what, allowed)
	byName := map[string]*yaml.Node{}
	for _, e := range all {
		byName[e.name] = e.value
	}
	return byName, err
}

// flag reads a boolean, which is false if n is nil.
func (f *File) flag(n *yaml.Node) (bool, error) {
	if n == nil {
		return false, nil
	}
	switch strings.ToLower(n.Value) {
	case "true", "yes":
		return true, nil
	case "false", "no":
		return false, nil
	}
	return false, f.errorf(n, "%q is neither true nor false", n.Value)
}

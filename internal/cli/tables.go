package cli

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/table"
	"github.com/spida-solver/spida/internal/machine/safefile"
)

// A tableFlag settles one thing about text tables. A value applies to all of a command's inputs,
// or, written FILE=VALUE, to one of them.
type tableFlag struct {
	name, kind, usage string
	choices           []string
	apply             func(o *table.Options, value string) error
	given             []fileValue
}

type fileValue struct{ file, value string }

var (
	answers    = map[string]table.Choice{"yes": table.Yes, "no": table.No}
	marks      = map[string]byte{"point": '.', ".": '.', "comma": ',', ",": ','}
	delimiters = map[string]byte{
		"comma": ',', ",": ',', "semicolon": ';', ";": ';', "tab": '\t', `\t`: '\t', "\t": '\t',
		"space": table.Spaces, " ": table.Spaces, "pipe": '|', "|": '|', "none": table.OneColumn,
	}
)

func newTableFlags() []*tableFlag {
	return []*tableFlag{
		namedFlag("header", "the first row names the columns", answers, func(o *table.Options) *table.Choice { return &o.Header }),
		namedFlag("row-names", "the first column names or numbers the rows", answers, func(o *table.Options) *table.Choice { return &o.RowNames }),
		namedFlag("delimiter", "what separates cells", delimiters, func(o *table.Options) *byte { return &o.Delimiter }),
		namedFlag("decimal", "the decimal mark", marks, func(o *table.Options) *byte { return &o.Decimal }),
		{name: "skip-lines", kind: "count", usage: "lines to ignore at the top", apply: func(o *table.Options, value string) error {
			return parseCount(&o.SkipLines, value)
		}},
		{name: "skip-footer", kind: "count", usage: "rows to ignore at the bottom", apply: func(o *table.Options, value string) error {
			o.SkipFooter = new(int)
			return parseCount(o.SkipFooter, value)
		}},
		{name: "skip-columns", kind: "list", usage: "columns to ignore, by name or number, as in id,7", apply: func(o *table.Options, value string) error {
			o.SkipColumns = append(o.SkipColumns, strings.Split(value, ",")...)
			return nil
		}},
		{name: "encoding", kind: "name", usage: "the code page, such as cp1251", apply: func(o *table.Options, value string) error {
			o.Encoding = value
			_, err := input.NewText(strings.NewReader(""), value)
			return err
		}},
	}
}

// addTableFlags gives a command that reads arrays the flags for text tables.
func addTableFlags(cmd *cobra.Command) {
	for _, f := range newTableFlags() {
		cmd.Flags().Var(f, f.name, "in a text table, "+f.usage)
		// Registering fails only for a flag that does not exist.
		_ = cmd.RegisterFlagCompletionFunc(f.name, cobra.FixedCompletions(f.choices, cobra.ShellCompDirectiveNoFileComp))
	}
}

// namedFlag returns a flag that takes a key of values. The help lists the keys that are words.
func namedFlag[T any](name, usage string, values map[string]T, field func(*table.Options) *T) *tableFlag {
	choices := slices.DeleteFunc(slices.Sorted(maps.Keys(values)), func(key string) bool { return key[0] < 'a' || key[0] > 'z' })
	list := strings.Join(choices, ", ")
	return &tableFlag{name: name, kind: "name", usage: usage + ": " + list, choices: choices, apply: func(o *table.Options, text string) error {
		value, ok := values[strings.ToLower(text)]
		if *field(o) = value; !ok {
			return errors.New("choose one of " + list)
		}
		return nil
	}}
}

func parseCount(dst *int, text string) (err error) {
	if *dst, err = strconv.Atoi(text); err != nil || *dst < 0 {
		return errors.New("want a whole number, 0 or more")
	}
	return nil
}

func (f *tableFlag) Type() string { return "[FILE=]" + f.kind }

func (f *tableFlag) String() string {
	var texts []string
	for _, g := range f.given {
		texts = append(texts, strings.TrimPrefix(g.file+"="+g.value, "="))
	}
	return strings.Join(texts, " ")
}

func (f *tableFlag) Set(text string) error {
	at := strings.LastIndexByte(text, '=')
	g := fileValue{text[:max(at, 0)], text[at+1:]}
	if g.file == "" { // A value for one file wins, so it is applied last.
		f.given = slices.Insert(f.given, 0, g)
	} else {
		f.given = append(f.given, g)
	}
	return f.apply(new(table.Options), g.value)
}

// tableOptions returns what the flags say about the file at path.
func (s *session) tableOptions(path string) (options table.Options, err error) {
	for _, known := range newTableFlags() {
		flag := s.cmd.Flags().Lookup(known.name)
		if flag == nil {
			continue
		}
		f := flag.Value.(*tableFlag)
		for _, g := range f.given {
			if g.file == "" || g.file == filepath.Base(path) || safefile.Same(g.file, path) {
				err = errors.Join(err, f.apply(&options, g.value))
			} else if !mayBeInput(g.file, append([]string{path}, s.inputs...)) {
				return options, usagef("--%s names the file %s, which is not an input", f.name, g.file)
			}
		}
	}
	return options, err
}

// mayBeInput reports whether a flag's file exists, where it says or beside an input. A problem
// file's data need not be among the inputs yet.
func mayBeInput(file string, inputs []string) bool {
	return slices.ContainsFunc(inputs, func(path string) bool {
		_, errHere := os.Stat(file)
		_, errBeside := os.Stat(filepath.Join(filepath.Dir(path), file))
		return errHere == nil || errBeside == nil
	})
}

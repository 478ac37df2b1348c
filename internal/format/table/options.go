// Package table reads and writes tables of numbers in text: CSV, TSV and columns set apart by spaces.
//
// The reader works out a file's layout from its first lines: the delimiter, the title and the
// header, and the columns that hold names. Where there are two readings it scores them, and takes
// the better one, with a warning unless it is certain. Where they are even, it takes neither. Both the
// warning and the error name the command-line flag that settles the matter.
package table

import (
	"fmt"
	"strings"
)

// A Choice answers a question about a table. The zero Choice leaves it to the reader.
type Choice int

// The answers.
const (
	Auto Choice = iota
	Yes
	No
)

const (
	// Spaces is the delimiter that stands for any run of spaces and tabs.
	Spaces = ' '
	// OneColumn is the delimiter of a table whose rows are not split.
	OneColumn = '\n'
)

// Options state what the reader would otherwise work out.
type Options struct {
	Delimiter        byte
	Decimal          byte // '.' or ','
	Header, RowNames Choice
	// SkipLines is how many lines at the top to ignore.
	SkipLines int
	// SkipFooter, if set, is how many rows at the bottom to ignore.
	SkipFooter *int
	// SkipColumns lists columns to ignore, by name or by number from 1.
	SkipColumns []string
	// SkipsMayBeAbsent says that a column to be ignored need not be there.
	SkipsMayBeAbsent bool
	Encoding         string
}

// A Request is what a caller knows about the table that it reads.
type Request struct {
	Options
	// File is the name by which a flag picks this file.
	File string
	// Vector means that one row or one column is expected.
	Vector bool
	// AllowMissing reads an empty cell, NaN or NA as NaN, in place of an error.
	AllowMissing bool
	// AllowInfinite lets real infinities through.
	AllowInfinite bool
	// AllowWords reads a frame: columns of words are kept, and the array has Levels and Lines.
	AllowWords bool
}

func (o *Options) footer() int {
	if o.SkipFooter == nil {
		return 0
	}
	return *o.SkipFooter
}

// Flag returns a flag that applies to this file alone, as the user would type it.
func (r *Request) Flag(name string, value any) string {
	argument := fmt.Sprint(r.File, "=", value)
	if strings.ContainsAny(argument, " ()&;'") {
		argument = `"` + argument + `"`
	}
	return "--" + name + " " + argument
}

// either returns the advice for a flag that answers yes or no.
func (r *Request) either(name string) string {
	return fmt.Sprintf("give %s if so, and %s if not", r.Flag(name, "yes"), r.Flag(name, "no"))
}

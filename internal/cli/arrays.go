package cli

import (
	"cmp"
	"fmt"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/nd"
)

// declareArrays is declare for arguments that name arrays, as data.mat:A does, and for outputs
// whose extension must name an array format.
func (s *session) declareArrays(args, outputs []string) error {
	for _, output := range outputs {
		if err := array.CheckOutput(output); err != nil && output != "" {
			return err
		}
	}
	inputs := make([]string, len(args))
	for i, arg := range args {
		inputs[i] = array.Path(arg)
	}
	return s.declare(inputs, outputs)
}

// readArray reads an array of any shape, with the flags of addTableFlags, and warns of what it
// leaves out of the file. All ranks must call it.
func (s *session) readArray(arg string, options array.Options) (*array.Array, error) {
	var err error
	own := options.Table
	if options.Table, err = s.tableOptions(array.Path(arg)); err != nil {
		return nil, err
	}
	options.Group, options.Table.RowNames = s.group, cmp.Or(options.Table.RowNames, own.RowNames)
	options.Table.SkipsMayBeAbsent = own.SkipsMayBeAbsent
	a, err := array.Read(arg, options)
	if err != nil {
		return nil, err
	}
	for _, note := range a.Notes {
		s.notes = append(s.notes, arg+": "+note)
	}
	return a, nil
}

// readMatrix is readArray for an array whose Shape and WholeShape then have two axes. A vector is
// a column.
func (s *session) readMatrix(arg string, options array.Options) (*array.Array, error) {
	a, err := s.readArray(arg, options)
	if err != nil {
		return nil, err
	}
	rows, cols, err := a.Matrix()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", arg, err)
	}
	wholeRows, wholeCols := nd.Flat(a.WholeShape)
	a.Shape, a.WholeShape = []int{rows, cols}, []int{wholeRows, wholeCols}
	return a, nil
}

// readVector reads a row or a column, or the labels of a LIBSVM file, whole on every rank. The
// array is dense, with one axis.
func (s *session) readVector(arg string) (*array.Array, error) {
	return s.readVectorWith(arg, array.Options{})
}

func (s *session) readVectorWith(arg string, options array.Options) (*array.Array, error) {
	options.Vector = true
	a, err := s.readArray(arg, options)
	if err != nil {
		return nil, err
	}
	values, err := a.Vector()
	if err != nil {
		return nil, fmt.Errorf("%s: %w%s", arg, err, doubts(a))
	}
	if rows, _ := nd.Flat(a.Shape); rows*a.Width() != len(values) {
		a.RowNames = a.ColumnNames
	}
	a.Shape, a.ColumnNames = []int{len(values) / a.Width()}, nil
	a.WholeShape = a.Shape
	return a, nil
}

// checkRows returns an error unless the vector b has an entry for each row of the matrix a.
func checkRows(matrixArg string, a *array.Array, vectorArg string, b *array.Array) error {
	rows, cols := nd.Flat(a.WholeShape)
	if b.Shape[0] == rows {
		return nil
	}
	advice := doubts(a, b)
	if b.Shape[0] == cols {
		advice = "; is the matrix transposed?"
	}
	return fmt.Errorf("%s is %s, so %s needs %d entries, but it has %d%s", matrixArg, nd.Describe(a.WholeShape), vectorArg, rows, b.Shape[0], advice)
}

// doubts returns the end of a message about shapes: the other ways in which the files can be read.
func doubts(arrays ...*array.Array) (text string) {
	for _, a := range arrays {
		if a.Doubt != "" {
			text += "; " + a.Doubt
		}
	}
	return text
}

// writeArray writes a, or nothing if path is empty. name is what a MAT-file or a header calls it.
// All ranks must call it; if a.Split is set, each passes its own share.
func (s *session) writeArray(path, name string, a *array.Array) error {
	if path == "" {
		return nil
	}
	return array.Write(path, name, a, s.group)
}

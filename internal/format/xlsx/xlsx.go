// Package xlsx turns a sheet of an Excel workbook into CSV, line for row, so that one reader decides
// the layout of all tables.
package xlsx

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/klauspost/compress/zip"
	"github.com/xuri/excelize/v2"

	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/machine/limits"
)

// Is reports whether a zip archive is a workbook.
func Is(archive *zip.Reader) bool {
	return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == "xl/workbook.xml" })
}

// A Sheet is the values of a sheet's cells, whatever digits it shows of them.
type Sheet struct {
	Name  string
	CSV   []byte
	Notes []string
}

// Read returns the named sheet. With no name it returns the first that is in view and not empty.
func Read(archive *zip.Reader, content *io.SectionReader, name string) (s *Sheet, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			s, err = nil, fmt.Errorf("the workbook is damaged (%v)", fault)
		}
	}()
	file, err := open(archive, content)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // Nothing was written.
	names, isGuess := file.GetSheetList(), name == ""
	if name != "" {
		if _, err := nd.Choose(names, name); err != nil {
			return nil, err
		}
	} else if names = slices.DeleteFunc(names, func(name string) bool { return !isWorthReading(file, name) }); len(names) > 0 {
		name = names[0]
	} else {
		return nil, errors.New("the workbook has no sheet in view with anything in it")
	}
	if s, err = newConverter(file, name).convert(); err != nil {
		return nil, fmt.Errorf("sheet %q: %w", name, err)
	}
	if isGuess && len(names) > 1 {
		s.Notes = append(s.Notes, fmt.Sprintf("sheet %q is read, the first of %d; for another, add its name, as in FILE:%s", name, len(names), names[1]))
	}
	return s, nil
}

func open(archive *zip.Reader, content *io.SectionReader) (*excelize.File, error) {
	const bytesPerXMLByte = 16 // in the library's tree of a sheet, with the garbage of building it
	size := int64(1)
	for _, f := range archive.File {
		size += int64(min(f.UncompressedSize64, 1<<40))
	}
	if err := limits.Check("the workbook", bytesPerXMLByte, int(size)); err != nil {
		return nil, fmt.Errorf("%w; save the sheet as CSV", err)
	}
	for _, f := range archive.File { // The library passes over a part that is cut short.
		part, err := f.Open()
		if err == nil {
			_, err = io.Copy(io.Discard, part)
		}
		if err != nil {
			return nil, fmt.Errorf("the workbook is damaged: %w", err)
		}
	}
	// With these limits no part goes to a temporary file.
	file, err := excelize.OpenReader(content, excelize.Options{RawCellValue: true, UnzipSizeLimit: size, UnzipXMLSizeLimit: size})
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	return file, nil
}

func isWorthReading(file *excelize.File, name string) bool {
	rows, err := file.Rows(name)
	if visible, _ := file.GetSheetVisible(name); err != nil || !visible {
		return false
	}
	for rows.Next() {
		if cells, err := rows.Columns(raw); err != nil || len(cells) > 0 {
			return true
		}
	}
	return false
}

var raw = excelize.Options{RawCellValue: true}

func (c *converter) convert() (*Sheet, error) {
	rows, err := c.file.Rows(c.name)
	if err != nil {
		return nil, err
	}
	var table [][]string
	s, width, hidden := &Sheet{Name: c.name}, 0, 0
	for rows.Next() {
		isHidden := rows.GetRowOpts().Hidden
		cells, err := rows.Columns(raw)
		if err != nil {
			return nil, err
		}
		if table, width = append(table, cells), max(width, len(cells)); isHidden && len(cells) > 0 {
			hidden = cmp.Or(hidden, len(table))
		}
	}
	for len(table) > 0 && len(table[len(table)-1]) == 0 {
		table = table[:len(table)-1]
	}
	if err := cmp.Or(rows.Error(), limits.Check("the sheet", 4, len(table), width)); err != nil {
		return nil, err
	}
	for i, cells := range table {
		for j, cell := range cells {
			if s.CSV, err = c.appendCell(s.CSV, cell, i, j); err != nil {
				return nil, err
			}
			s.CSV = append(s.CSV, ',')
		}
		s.CSV = append(s.CSV, strings.Repeat(",", max(1, width)-len(cells))...)
		s.CSV[len(s.CSV)-1] = '\n'
	}
	if hidden > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("hidden rows, such as row %d, are read too", hidden))
	}
	return s, nil
}

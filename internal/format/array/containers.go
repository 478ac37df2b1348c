package array

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/zip"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/format/npy"
	"github.com/spida-solver/spida/internal/format/parquet"
	"github.com/spida-solver/spida/internal/format/table"
	"github.com/spida-solver/spida/internal/format/xlsx"
)

func (o Options) request(path string) table.Request {
	return table.Request{
		Options: o.Table, File: filepath.Base(path), Vector: o.Vector,
		AllowMissing: o.AllowMissing, AllowInfinite: o.AllowInfinite, AllowWords: o.AllowWords,
	}
}

// decodeZip reads a .npz file or a workbook. An archive of one other file never gets here.
func decodeZip(f *input.File, name string, request table.Request, share nd.Share) (*Array, error) {
	content, err := f.Random()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(content, content.Size())
	if err != nil {
		return nil, fmt.Errorf("the archive is cut short or damaged: %w", err)
	}
	has := func(suffix string) bool {
		return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasSuffix(f.Name, suffix) })
	}
	switch {
	case has(".npy"):
		return npy.ReadZip(archive, content.Size(), name, share)
	case xlsx.Is(archive):
		sheet, err := xlsx.Read(archive, content, name)
		if err != nil {
			return nil, err
		}
		return decodeSheet(sheet, request, share)
	case has("content.xml"), has("workbook.bin"):
		return nil, errOtherWorkbook
	}
	return nil, fmt.Errorf("it is a zip archive of %d files; unpack it, and name one", len(input.Members(archive)))
}

func decodeSheet(sheet *xlsx.Sheet, request table.Request, share nd.Share) (*Array, error) {
	text, err := input.FromBytes(sheet.CSV)
	if err != nil {
		return nil, err
	}
	request.Delimiter, request.Decimal, request.Encoding = ',', 0, ""
	a, err := table.Read(text, request, share)
	if err != nil {
		return nil, fmt.Errorf("sheet %q: %w", sheet.Name, err)
	}
	a.Notes = append(sheet.Notes, a.Notes...)
	return a, nil
}

func decodeParquet(f *input.File, request table.Request, share nd.Share) (*Array, error) {
	content, err := f.Random()
	if err != nil {
		return nil, err
	}
	return parquet.Read(content, request, share)
}

package video

import (
	"cmp"
	"fmt"
	"image"
	"io"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/machine/parallel"
)

// maxAhead is the most frames that are decoded at once.
const maxAhead = 8

// Files returns the files that reading path may open, so that no output replaces one.
func Files(path string) []string {
	files := []string{array.Path(path)}
	names, _ := pictureNames(path) // Reading reports the error.
	for _, name := range names {
		files = append(files, filepath.Join(path, name))
	}
	return files
}

// pictureNames lists a folder's image files, hidden ones left out, in natural order.
func pictureNames(folder string) (names []string, err error) {
	if !isFolder(folder) {
		return nil, nil
	}
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		if name := entry.Name(); !entry.IsDir() && !strings.HasPrefix(name, ".") && picture.IsFormat(name) {
			names = append(names, name)
		}
	}
	slices.SortStableFunc(names, compareNaturally)
	return names, err
}

var nameParts = regexp.MustCompile(`[0-9]+|[^0-9]+`)

// compareNaturally orders runs of digits by their value, and the text between them without regard to case.
func compareNaturally(a, b string) int {
	parts := func(name string) []string { return nameParts.FindAllString(strings.ToLower(stem(name)), -1) }
	return slices.CompareFunc(parts(a), parts(b), func(x, y string) int {
		if !hasDigit(x) || !hasDigit(y) {
			return strings.Compare(x, y)
		}
		x, y = strings.TrimLeft(x, "0"), strings.TrimLeft(y, "0")
		return cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(x, y))
	})
}

func stem(name string) string   { return strings.TrimSuffix(name, filepath.Ext(name)) }
func hasDigit(name string) bool { return strings.ContainsAny(name, "0123456789") }

// frameNames leaves out pictures without a number, such as a thumbnail, if most have one.
func frameNames(folder string) (frames, notes []string, err error) {
	names, err := pictureNames(folder)
	if err != nil {
		return nil, nil, err
	}
	if len(names) == 0 {
		return nil, nil, fmt.Errorf("%s holds no PNG, JPEG, TIFF, FITS, BMP, GIF or WebP frames", folder)
	}
	var strays []string
	for _, name := range names {
		if hasDigit(name) {
			frames = append(frames, name)
		} else {
			strays = append(strays, name)
		}
	}
	if len(strays) == 0 || len(frames) <= len(strays) {
		return names, nil, nil
	}
	return frames, []string{fmt.Sprintf("%s: left out %s, not being numbered as the frames are", folder, strings.Join(strays, ", "))}, nil
}

func openFolder(folder string, o Options) (*source, error) {
	names, notes, err := frameNames(folder)
	if err != nil {
		return nil, err
	}
	rate := big.NewRat(defaultRate, 1)
	names = names[min(len(names), o.skipped(cmp.Or(o.Rate, rate))):]
	names = names[:o.kept(len(names))]
	f := &folderReader{folder: folder, names: names, options: o}
	f.source = &source{expected: len(names), rate: rate, notes: notes, next: f.next, close: func() {}}
	return f.source, nil
}

// A folderReader decodes a few frames ahead, one on each thread.
type folderReader struct {
	source  *source
	folder  string
	names   []string
	options Options
	ready   []decoded
	first   decoded
}

type decoded struct {
	path string
	// size is the frame's before it was shrunk.
	size  image.Point
	frame *picture.Picture
	err   error
}

func (f *folderReader) next() (*picture.Picture, error) {
	if len(f.ready) == 0 {
		if len(f.names) == 0 {
			return nil, io.EOF
		}
		f.ready = make([]decoded, min(len(f.names), runtime.GOMAXPROCS(0), maxAhead))
		parallel.For(len(f.ready), func(i int) {
			d := &f.ready[i]
			d.path = filepath.Join(f.folder, f.names[i])
			if d.frame, d.err = picture.Read(d.path); d.err == nil {
				d.size, d.frame = image.Pt(d.frame.Cols, d.frame.Rows), f.options.shrink(d.frame)
			}
		})
		f.names = f.names[len(f.ready):]
	}
	d := f.ready[0]
	if f.ready = f.ready[1:]; f.first.path == "" {
		f.first = decoded{path: d.path, size: d.size}
		if d.err == nil {
			f.source.notes = append(f.source.notes, d.frame.Notes...)
		}
	}
	if d.err == nil && d.size != f.first.size {
		return nil, fmt.Errorf("%s is %d×%d pixels, but %s is %d×%d; all frames must have one size",
			d.path, d.size.X, d.size.Y, f.first.path, f.first.size.X, f.first.size.Y)
	}
	return d.frame, d.err
}

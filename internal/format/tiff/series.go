package tiff

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/machine/limits"
)

// A series is the pages that make up the image, by channel and then by slice.
type series struct {
	pages             []*page
	channels, skipped int
	spacing           nd.Spacing
	Axes
	// indexed says that the palette only colours the numbers for display.
	indexed, planesAreSlices bool
	notes                    []string
}

func findSeries(f *file, stack bool) (*series, error) {
	all, broken := f.directories()
	if len(all) == 0 {
		return nil, DamageError{broken}
	}
	full := withoutPreviews(all)
	first, err := newPage(full[0])
	if err != nil {
		return nil, err
	}
	alike := slices.DeleteFunc(slices.Clone(full), func(d directory) bool { return d.look() != first.look })
	about := describe(first, cmp.Or(first.text(tagDescription), all[0].text(tagDescription)), len(alike))
	s := &series{pages: []*page{first}, channels: 1, spacing: about.spacing}
	if others := len(full) - len(alike); others > 0 {
		s.notes = append(s.notes, fmt.Sprintf("%d of its %d pages differ from the first in size or type, and are left out", others, len(full)))
	}
	if !stack {
		if s.skipped = max(about.pages(), len(alike)) - 1; broken != nil && s.skipped == 0 {
			s.notes = append(s.notes, "the pages after the first are damaged")
		}
		return s, nil
	}
	if about.pages() > len(alike) && len(alike) == 1 && first.isOneRun() {
		return s, s.follow(about)
	}
	if broken != nil {
		return nil, DamageError{fmt.Errorf("%w after page %d", broken, len(all))}
	}
	if about.pages() > len(alike) {
		return nil, missingPages(len(alike), about.pages())
	}
	if about.pages() < len(alike) {
		s.notes = append(s.notes, fmt.Sprintf("its first image is used, which has %d of the %d pages", about.pages(), len(alike)))
	}
	return s, s.arrange(about, func(index int) (*page, error) {
		if index >= len(alike) {
			return nil, DamageError{fmt.Errorf("it describes a page %d, of %d", index+1, len(alike))}
		}
		p, err := newPage(alike[index])
		if err == nil && p.tiled && (p.blockRows != first.blockRows || p.blockCols != first.blockCols) {
			err = UnsupportedError("pages with tiles of several sizes")
		}
		return p, err
	})
}

// withoutPreviews returns the pages at full size. Cameras file those under the preview.
func withoutPreviews(all []directory) []directory {
	if full := slices.DeleteFunc(slices.Clone(all), directory.isPreview); len(full) > 0 {
		return full
	}
	const mostChildren = 16
	children := all[0].field(tagChildren)
	for i := range min(children.count, mostChildren) {
		if child, _, ok := all[0].directoryAt(children.at(i)); ok && !child.isPreview() {
			return []directory{child}
		}
	}
	return all
}

// isOneRun reports whether the samples lie in the file as they are, in one piece.
func (p *page) isOneRun() bool {
	return p.compression == uncompressed && !p.tiled && p.offsets.count > 0 && p.offsets.count == p.blocks() &&
		p.offsets.at(p.offsets.count-1)-p.offsets.at(0) < p.byteCount()
}

// byteCount is held to just over the file's size.
func (p *page) byteCount() int {
	return int(min(float64(p.rows)*float64(p.rowBytes())*float64(p.samples/p.together), float64(len(p.data)+1)))
}

// follow takes the pages that follow the first with no directory of their own, as in MetaMorph's
// stacks and in ImageJ's of over 4 GB.
func (s *series) follow(about *description) error {
	const bytesToListPage = 512
	first, count := s.pages[0], about.pages()
	if room := max(0, len(first.data)-first.offsets.at(0)) / first.byteCount(); room < count {
		return missingPages(room, count)
	}
	if err := limits.Check("the list of pages", count, bytesToListPage); err != nil {
		return err
	}
	return s.arrange(about, func(index int) (*page, error) {
		next := *first
		next.shift = index * first.byteCount()
		return &next, nil
	})
}

func missingPages(found, described int) error {
	return DamageError{fmt.Errorf("it has %d of the %d pages that it describes", found, described)}
}

// arrange puts the pages in order. Besides the channels, one axis may be longer than 1.
func (s *series) arrange(about *description, pageAt func(index int) (*page, error)) error {
	first, depth := s.pages[0], 1
	channelStride, sliceStride, stride := 0, 0, 1
	for _, a := range about.axes {
		switch {
		case a.size == 1:
		case a.name == 'C' && s.channels == 1:
			s.channels, channelStride = a.size, stride
		case depth > 1:
			return fmt.Errorf("its pages form a grid of %d by %d, such as slices by times; save one stack of it, or one series", depth, a.size)
		default:
			depth, sliceStride, s.Timed = a.size, stride, a.name == 'T'
		}
		stride *= a.size
	}
	if s.channels > 1 && first.samples > 1 {
		return errors.New("each of its channels has several samples; save one channel")
	}
	s.pages, s.Stains, s.Interval, s.notes = nil, s.channels > 1, about.interval, append(s.notes, about.notes...)
	s.indexed = about.imageJ && first.photometric == photometricPalette
	s.planesAreSlices = about.shaped && stride == 1 && first.together < first.samples
	for k := range s.channels * depth {
		index := k/depth*channelStride + k%depth*sliceStride
		if moved, ok := about.moved[index]; ok {
			index = moved
		}
		p, err := pageAt(index)
		if err != nil {
			return err
		}
		s.pages = append(s.pages, p)
	}
	return nil
}

package picture

import (
	"bytes"
	"cmp"
	"fmt"
	"image/jpeg"
	"io"
	"slices"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/image/bmp"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/machine/safefile"
)

const (
	jpegQuality = 95
	// maxShortSide is the longest side that JPEG and GIF can state.
	maxShortSide = 1<<16 - 1
)

// CheckName refuses a path whose extension names nothing that [Write] writes.
func CheckName(path string) error {
	if f := byExtension(path); (f == nil || f.encode == nil) && array.CheckOutput(path) != nil {
		return fmt.Errorf("cannot write %s: the name must end in .png, .jpg, .tif, .fits, .bmp, .gif or .npy", path)
	}
	return nil
}

// CheckOutput reports why [Write] would refuse p, or else what of p the format would lose.
func CheckOutput(path string, p *Picture) (losses []string, err error) {
	if err := CheckName(path); err != nil {
		return nil, err
	}
	f := byExtension(path)
	if f == nil {
		f = &format{name: "an array", deep: true, scientific: true}
		if isTable := !slices.Contains([]string{".npy", ".npz", ".mat"}, input.Ext(path)); isTable && p.Channels*p.Depth() > 1 {
			return nil, fmt.Errorf("cannot write %s: a table holds one plane, not %d channels or slices; use .npy or .mat", path, p.Channels*p.Depth())
		}
	}
	switch {
	case f.scientific:
	case p.Depth() > 1:
		return nil, fmt.Errorf("cannot write %s: %s cannot hold %d slices; use .tif, .fits or .npy", path, f.name, p.Slices)
	case p.Channels != 1 && p.Channels != 3:
		return nil, fmt.Errorf("cannot write %s: %s cannot hold %d channels; use .tif or .npy", path, f.name, p.Channels)
	case (f.name == "JPEG" || f.name == "GIF") && max(p.Rows, p.Cols) > maxShortSide:
		return nil, fmt.Errorf("cannot write %s: %s cannot hold a side of over %d pixels; use .png", path, f.name, maxShortSide)
	}
	if p.Alpha != nil && !f.alpha {
		losses = append(losses, fmt.Sprintf("%s: %s has no transparency; .png and .tif keep it", path, f.name))
	}
	if p.Deep && !f.deep {
		losses = append(losses, fmt.Sprintf("%s: %s has 8 bits a sample; .png and .tif keep all 16", path, f.name))
	}
	if p.header != nil && f.name != "FITS" {
		losses = append(losses, fmt.Sprintf("%s: %s has no place for the FITS header; .fits keeps it", path, f.name))
	}
	return losses, nil
}

// Write writes p in the format that the extension of path names. An array takes the values as they
// are. FITS has the input's own numbers, and so has TIFF if they are not from black to white.
// Otherwise the values are clipped to the range from 0 to 1.
func Write(path string, p *Picture) error {
	if _, err := CheckOutput(path, p); err != nil {
		return err
	}
	if !IsFormat(path) {
		return writeArray(path, p)
	}
	return safefile.Write(path, func(w io.Writer) error {
		if !isGzip(path) {
			return byExtension(path).encode(w, p)
		}
		packed := gzip.NewWriter(w)
		return cmp.Or(byExtension(path).encode(packed, p), packed.Close())
	})
}

func (p *Picture) opaque() *Picture {
	other := *p
	other.Alpha = nil
	return &other
}

func encodeBMP(w io.Writer, p *Picture) error { return bmp.Encode(w, p.opaque().Image()) }

func encodeJPEG(w io.Writer, p *Picture) error {
	var encoded bytes.Buffer
	if err := jpeg.Encode(&encoded, p.opaque().Image(), &jpeg.Options{Quality: jpegQuality}); err != nil {
		return err
	}
	// The profile goes after the two bytes that start the file, in numbered segments.
	const partSize = 65000
	head := slices.Clone(encoded.Next(2))
	parts := slices.Collect(slices.Chunk(p.profile, partSize))
	for i, part := range parts {
		body := slices.Concat([]byte(profilePrefix), []byte{byte(i + 1), byte(len(parts))}, part)
		head = append(head, jpegSegment(markerProfile, body)...)
	}
	_, err := io.Copy(w, io.MultiReader(bytes.NewReader(head), &encoded))
	return err
}

package npy

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/klauspost/compress/zip"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/machine/limits"
)

// An archive is the arrays of a .npz file.
type archive struct {
	names []string
	files []*zip.File
	size  int64
}

// ReadZip returns the share of the named array in a .npz file of the given size. With no name, the
// file holds one array, or a matrix from scipy.sparse.save_npz.
func ReadZip(content *zip.Reader, fileSize int64, name string, share nd.Share) (*nd.Array, error) {
	z := &archive{size: fileSize}
	for _, file := range input.Members(content) {
		if name, ok := strings.CutSuffix(file.Name, ".npy"); ok {
			z.names, z.files = append(z.names, name), append(z.files, file)
		}
	}
	if name == "" && z.has("format") && z.has("shape") && z.has("data") {
		return z.readSparse(share)
	}
	r, size, err := z.open(strings.TrimSuffix(name, ".npy"))
	if err != nil {
		return nil, err
	}
	return read(r, size, share)
}

func (z *archive) has(name string) bool { return slices.Contains(z.names, name) }

// open returns the named .npy file, and a bound on its size.
func (z *archive) open(name string) (io.ReaderAt, int64, error) {
	at, err := nd.Choose(z.names, name)
	if err != nil {
		return nil, 0, err
	}
	r, err := z.files[at].Open() // It holds nothing but memory, so it needs no closing.
	if err != nil {
		return nil, 0, fmt.Errorf("the .npz file is damaged: %w", err)
	}
	return &nd.Stream{Reader: r}, int64(min(z.files[at].UncompressedSize64, uint64(z.size)*limits.MaxDeflation)), nil
}

// cursor returns the numbers of the named array, and how many make an entry.
func (z *archive) cursor(name string) (*nd.Cursor, int, error) {
	r, size, err := z.open(name)
	if err != nil {
		return nil, 0, err
	}
	h, err := readHeader(r)
	if err != nil {
		return nil, 0, err
	}
	numbers, width, err := h.numbers(r, size)
	return &nd.Cursor{Numbers: numbers}, width, err
}

// WriteZip writes the arrays as a .npz file.
func WriteZip(w io.Writer, sources []*nd.Source) error {
	z := zip.NewWriter(w)
	for _, s := range sources {
		member, err := z.CreateHeader(&zip.FileHeader{Name: s.Name + ".npy", Method: zip.Store})
		if err != nil {
			return err
		}
		if err := Write(member, s); err != nil {
			return err
		}
	}
	return z.Close()
}

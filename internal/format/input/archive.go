package input

import (
	"errors"
	"io"
	"path"
	"strings"

	"github.com/klauspost/compress/zip"
)

// ZipMagic starts a zip archive that is not empty.
const ZipMagic = "PK\x03\x04"

// Members returns the files of a zip archive, without its folders and what macOS adds.
func Members(r *zip.Reader) (files []*zip.File) {
	for _, file := range r.File {
		if !strings.HasSuffix(file.Name, "/") && !strings.HasPrefix(file.Name, "__MACOSX/") && path.Base(file.Name) != ".DS_Store" {
			files = append(files, file)
		}
	}
	return files
}

// onlyMember returns the file in a zip archive of one file, or nil. A .npz file stays an archive,
// since its array has a name.
func onlyMember(raw *io.SectionReader) *zip.File {
	magic := make([]byte, len(ZipMagic))
	if _, err := raw.ReadAt(magic, 0); err != nil || string(magic) != ZipMagic {
		return nil
	}
	r, err := zip.NewReader(raw, raw.Size())
	if err != nil {
		return nil
	}
	if files := Members(r); len(files) == 1 && !strings.HasSuffix(files[0].Name, ".npy") {
		return files[0]
	}
	return nil
}

// unzip returns the content of the only file in an archive of the given size.
func unzip(member *zip.File, size int64) (io.Reader, error) {
	if member.Flags&1 != 0 {
		return nil, errors.New("the zip archive needs a password; unpack it")
	}
	r, err := member.Open() // It holds nothing but memory, so it needs no closing.
	if err != nil {
		return nil, damaged(err)
	}
	content, err := Decompress(r)
	return &guard{packed: counter{n: size}, content: content}, err
}

package tiff

import (
	"bytes"
	"errors"
	"io"
	"math/bits"
	"slices"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/ccitt"
	"golang.org/x/image/tiff/lzw"
)

const (
	uncompressed, compressionFax3, compressionFax4, compressionLZW, compressionJPEG = 1, 3, 4, 5, 7
	compressionDeflate, compressionOldDeflate, compressionPackBits                  = 8, 32946, 32773
	compressionZstd, compressionOldZstd                                             = 50000, 34926

	maxZstdWindow = 1 << 27
)

// A worker decodes blocks one after another, and keeps its buffers between them.
type worker struct {
	*page
	options          Options
	packed, unpacked []byte
	shuffled, row    []byte
	values           []float64
	zlib             io.ReadCloser
	zstd             *zstd.Decoder
}

// decompressors fill all of dst.
var decompressors = map[int]func(w *worker, dst, src []byte) error{
	compressionFax3: (*worker).fax, compressionFax4: (*worker).fax, compressionLZW: (*worker).lzw, compressionJPEG: (*worker).jpeg,
	compressionDeflate: (*worker).inflate, compressionOldDeflate: (*worker).inflate, compressionPackBits: (*worker).packBits,
	compressionZstd: (*worker).unzstd, compressionOldZstd: (*worker).unzstd,
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// decompress returns the rows of a block. They may be changed if the page has a predictor.
func (w *worker) decompress(b block) ([]byte, error) {
	src := b.data
	if w.reversed && w.compression != compressionJPEG {
		w.packed = resize(w.packed, len(src))
		for k, v := range src {
			w.packed[k] = bits.Reverse8(v)
		}
		src = w.packed
	}
	if w.compression == uncompressed && w.predictor <= 1 {
		return src, nil
	}
	if w.unpacked = resize(w.unpacked, b.rows*w.rowBytes()); w.compression == uncompressed {
		copy(w.unpacked, src)
		return w.unpacked, nil
	}
	return w.unpacked, decompressors[w.compression](w, w.unpacked, src)
}

func fill(dst []byte, r io.Reader) error {
	_, err := io.ReadFull(r, dst)
	return err
}

// fillChecked reads on, to where the stream's checksum is, unless a tile's padding comes first.
func fillChecked(dst []byte, r io.Reader) error {
	if err := fill(dst, r); err != nil {
		return err
	}
	if err := fill(make([]byte, 1), r); errors.Is(err, zlib.ErrChecksum) || errors.Is(err, zstd.ErrCRCMismatch) {
		return err
	}
	return nil
}

func (w *worker) lzw(dst, src []byte) error {
	return fill(dst, lzw.NewReader(bytes.NewReader(src), lzw.MSB, 8))
}

func (w *worker) inflate(dst, src []byte) (err error) {
	if used, ok := w.zlib.(zlib.Resetter); ok {
		err = used.Reset(bytes.NewReader(src), nil)
	} else {
		w.zlib, err = zlib.NewReader(bytes.NewReader(src))
	}
	if err != nil {
		return err
	}
	return fillChecked(dst, w.zlib)
}

func (w *worker) unzstd(dst, src []byte) (err error) {
	if w.zstd == nil { // With one thread it starts no goroutine, and needs no closing.
		if w.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(maxZstdWindow)); err != nil {
			return err
		}
	}
	if err := w.zstd.Reset(bytes.NewReader(src)); err != nil {
		return err
	}
	return fillChecked(dst, w.zstd)
}

// fax gives a zero for each pixel of a "white" run, whatever colour the page says that zero is.
func (w *worker) fax(dst, src []byte) error {
	group := ccitt.Group4
	if w.compression == compressionFax3 {
		group = ccitt.Group3
	}
	rows := len(dst) / w.rowBytes()
	if w.tiled {
		rows = w.blockRows
	}
	return fill(dst, ccitt.NewReader(bytes.NewReader(src), ccitt.MSB, group, w.blockCols, rows, &ccitt.Options{Invert: true}))
}

func (w *worker) packBits(dst, src []byte) error {
	for len(dst) > 0 {
		if len(src) < 2 {
			return io.ErrUnexpectedEOF
		}
		switch n := int(int8(src[0])); {
		case n >= 0:
			copied := copy(dst, src[1:min(n+2, len(src))])
			dst, src = dst[copied:], src[1+copied:]
		case n == -128:
			src = src[1:]
		default:
			run := dst[:min(1-n, len(dst))]
			for k := range run {
				run[k] = src[1]
			}
			dst, src = dst[len(run):], src[2:]
		}
	}
	return nil
}

// jpeg makes a whole JPEG of the block and the tables that all blocks share.
func (w *worker) jpeg(dst, src []byte) error {
	// The second is Adobe's marker for samples that are not YCbCr.
	const start, untransformed = "\xff\xd8", "\xff\xee\x00\x0eAdobe\x00\x64\x00\x00\x00\x00\x00"
	whole := []byte(start)
	if w.photometric != photometricYCbCr {
		whole = append(whole, untransformed...)
	}
	if tables := w.field(tagJPEGTables).values; len(tables) > 4 {
		whole = append(whole, tables[2:len(tables)-2]...)
	}
	samples, cols, channels, err := w.options.JPEG(append(whole, bytes.TrimPrefix(src, []byte(start))...))
	if err != nil {
		return err
	}
	if cols != w.blockCols || channels != w.together || copy(dst, samples) < len(dst) {
		return errors.New("its JPEG has another size than the page says")
	}
	return nil
}

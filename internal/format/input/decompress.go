package input

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/spida-solver/spida/internal/machine/limits"
)

// maxRead is how much is decompressed between two tests for a bomb.
const maxRead = 1 << 20

// Decompress returns the content of r: decompressed if it starts as gzip, bzip2, xz or zstd do, and
// otherwise as it is. Reading fails once the content has expanded beyond the stated limit.
func Decompress(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReaderSize(r, bufferSize)
	head, err := buffered.Peek(10)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	g := &guard{packed: counter{r: buffered}}
	switch magic := string(head); {
	case strings.HasPrefix(magic, "\x1f\x8b"):
		if g.content, err = gzip.NewReader(&g.packed); err != nil {
			return nil, damaged(err)
		}
	case strings.HasPrefix(magic, "BZh") && (strings.HasSuffix(magic, "1AY&SY") || strings.HasSuffix(magic, "\x17rE8P\x90")):
		g.content = bzip2.NewReader(&g.packed)
	case strings.HasPrefix(magic, "\xfd7zXZ\x00"):
		if g.content, err = xz.NewReader(bufio.NewReader(&g.packed)); err != nil {
			return nil, damaged(err)
		}
	case strings.HasPrefix(magic, "\x28\xb5\x2f\xfd"), strings.HasPrefix(magic, "P*M\x18"): // pzstd starts with a frame to skip.
		// With one thread the decoder starts no goroutine, so it needs no closing.
		window := uint64(min(max(limits.Available()/2, zstd.MinWindowSize), 1<<31))
		if g.content, err = zstd.NewReader(&g.packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(window)); err != nil {
			return nil, damaged(err)
		}
	default:
		return buffered, nil
	}
	return g, nil
}

// A guard stops a compression bomb.
type guard struct {
	packed   counter
	content  io.Reader
	expanded int64
	// lookAhead, if set, returns the error that reading on would end in.
	lookAhead func() error
}

func (g *guard) Read(p []byte) (int, error) {
	suspect := g.expanded > limits.MaxExpansion*g.packed.n
	if suspect && g.expanded > maxRead && g.lookAhead != nil {
		if err := g.lookAhead(); err != nil {
			return 0, err
		}
	}
	if suspect && g.expanded > limits.FreeExpansion {
		return 0, fmt.Errorf("it expands to over %d times its size, as a compression bomb does; if it is real data, decompress it first",
			limits.MaxExpansion)
	}
	n, err := g.content.Read(p[:min(len(p), maxRead)])
	g.expanded += int64(n)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(err)
	}
	return n, err
}

// damaged does not wrap err, lest a caller take io.ErrUnexpectedEOF for the end of the content.
func damaged(err error) error {
	return errors.New("the compressed data is damaged or cut short (" + err.Error() + ")")
}

type counter struct {
	r io.Reader
	n int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.n += int64(n)
	return n, err
}

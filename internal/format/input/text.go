package input

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// Text reads text as UTF-8 without a byte-order mark.
type Text struct {
	io.Reader
	fallback *fallback
}

// NewText decodes r. A byte-order mark decides the encoding; else the name does, if it is not
// empty. Otherwise the text is UTF-16 if it starts with ASCII in that form, and else UTF-8, in
// which an invalid byte is read as Windows-1252. The only error is an unknown name.
func NewText(r io.Reader, name string) (*Text, error) {
	var named encoding.Encoding
	if name != "" {
		var err error
		if named, err = lookUp(name); err != nil {
			return nil, err
		}
	}
	buffered := bufio.NewReaderSize(r, bufferSize)
	head, err := buffered.Peek(4)
	r = buffered
	if err != nil { // Peek has taken the error, which the first Read must still return.
		r = io.MultiReader(strings.NewReader(string(head)), failed{err})
	}
	if strings.HasPrefix(string(head), utf8Mark) {
		_, _ = io.CopyN(io.Discard, r, int64(len(utf8Mark))) // Peek has seen these bytes.
		return newUTF8(r), nil
	}
	marked := byteOrderMark(string(head))
	if marked == nil {
		marked = named
	}
	if marked == nil {
		marked = unmarkedUTF16(head)
	}
	if marked != nil {
		return &Text{Reader: marked.NewDecoder().Reader(r)}, nil
	}
	return newUTF8(r), nil
}

const utf8Mark = "\xef\xbb\xbf"

func newUTF8(r io.Reader) *Text {
	f := new(fallback)
	return &Text{&whileValid{source: r, fallback: f}, f}
}

// whileValid reads straight into the caller's memory, until some bytes need the fallback.
type whileValid struct {
	source   io.Reader
	fallback *fallback // nil once source includes it
}

func (w *whileValid) Read(p []byte) (int, error) {
	n, err := w.source.Read(p)
	if w.fallback == nil || utf8.Valid(p[:n]) {
		return n, err
	}
	if err != nil {
		w.source = failed{err}
	}
	w.source, w.fallback = transform.NewReader(io.MultiReader(strings.NewReader(string(p[:n])), w.source), w.fallback), nil
	return w.source.Read(p)
}

// Guessed reports whether any byte so far was read as Windows-1252 for want of a stated encoding.
// Numbers are then still right, but letters outside ASCII may not be.
func (t *Text) Guessed() bool { return t.fallback != nil && t.fallback.used }

func byteOrderMark(head string) encoding.Encoding {
	switch {
	case head == "\xff\xfe\x00\x00", head == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case strings.HasPrefix(head, "\xff\xfe"), strings.HasPrefix(head, "\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM)
	}
	return nil
}

func unmarkedUTF16(head []byte) encoding.Encoding {
	switch {
	case len(head) < 4:
		return nil
	case head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// codePages holds the code pages that the web's list of encodings lacks, or knows by another name.
var codePages = map[string]encoding.Encoding{"cp437": charmap.CodePage437, "cp850": charmap.CodePage850, "cp852": charmap.CodePage852}

var aliases = map[string]string{
	"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874",
	"latin-1": "latin1", "macroman": "macintosh",
}

func lookUp(name string) (encoding.Encoding, error) {
	key := strings.ToLower(name)
	if page, ok := codePages[key]; ok {
		return page, nil
	}
	if alias, ok := aliases[key]; ok {
		key = alias
	}
	e, err := htmlindex.Get(key)
	if err != nil {
		return nil, fmt.Errorf("unknown encoding %q; use a name such as utf-8, cp1252, cp1251, shift_jis or gbk", name)
	}
	return e, nil
}

type failed struct{ err error }

func (f failed) Read([]byte) (int, error) { return 0, f.err }

// fallback passes UTF-8 through, and reads each byte that is not part of it as Windows-1252.
type fallback struct {
	transform.NopResetter
	used bool
}

func (f *fallback) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	if len(src) <= len(dst) && utf8.Valid(src) {
		n := copy(dst, src)
		return n, n, nil
	}
	for read < len(src) {
		if !atEOF && !utf8.FullRune(src[read:]) {
			return written, read, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(src[read:])
		if r == utf8.RuneError && size == 1 {
			r, f.used = charmap.Windows1252.DecodeByte(src[read]), true
		}
		if utf8.RuneLen(r) > len(dst)-written {
			return written, read, transform.ErrShortDst
		}
		written += utf8.EncodeRune(dst[written:], r)
		read += size
	}
	return written, read, nil
}

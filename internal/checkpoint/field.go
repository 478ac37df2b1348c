package checkpoint

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"reflect"
)

var le = binary.LittleEndian

// kinds maps Go's kinds to the file's, and widths gives the bytes of each.
var (
	kinds = map[reflect.Kind]byte{
		reflect.Float64: 'd', reflect.Float32: 'f', reflect.Int: 'q', reflect.Int64: 'q',
		reflect.Int32: 'i', reflect.Uint64: 'Q', reflect.Uint8: 'B', reflect.Bool: '?',
	}
	widths = map[byte]int{'d': 8, 'f': 4, 'q': 8, 'i': 4, 'Q': 8, 'B': 1, '?': 1}
)

// A field is a Go scalar, array or slice, seen as a record.
type field struct {
	name  string
	kind  byte
	value reflect.Value
}

func newField(name string, value any) (field, error) {
	v := reflect.Indirect(reflect.ValueOf(value))
	if v.IsValid() {
		element := v.Type()
		if isList(v) {
			element = element.Elem()
		}
		if kind, ok := kinds[element.Kind()]; ok {
			return field{name, kind, v}, nil
		}
	}
	return field{}, fmt.Errorf("a checkpoint cannot hold a %T", value)
}

func isList(v reflect.Value) bool { return v.Kind() == reflect.Slice || v.Kind() == reflect.Array }

func (f field) count() int {
	if isList(f.value) {
		return f.value.Len()
	}
	return 1
}

func (f field) at(i int) reflect.Value {
	if isList(f.value) {
		return f.value.Index(i)
	}
	return f.value
}

func (f field) header() []byte {
	header := append(le.AppendUint16(nil, uint16(len(f.name))), f.name...)
	return le.AppendUint64(append(header, f.kind), uint64(f.count()))
}

func (f field) size() int { return len(f.header()) + f.count()*widths[f.kind] }

func (f field) write(w io.Writer) error {
	buf, count, width := f.header(), f.count(), widths[f.kind]
	floats, _ := f.value.Interface().([]float64)
	narrow, _ := f.value.Interface().([]float32)
	for i := range count {
		switch { // The long arrays are floats, which skip reflection.
		case floats != nil:
			buf = le.AppendUint64(buf, math.Float64bits(floats[i]))
		case narrow != nil:
			buf = le.AppendUint32(buf, math.Float32bits(narrow[i]))
		default:
			buf = le.AppendUint64(buf, toBits(f.at(i)))[:len(buf)+width]
		}
		if len(buf) >= chunkSize {
			if _, err := w.Write(buf); err != nil {
				return err
			}
			buf = buf[:0]
		}
	}
	_, err := w.Write(buf)
	return err
}

// resize makes room for count values. Only a slice that was given by pointer can change its length.
func (f field) resize(count int) error {
	switch {
	case f.value.Kind() != reflect.Slice && !f.value.CanSet():
		return fmt.Errorf("%s is not a pointer or a slice", f.name)
	case count == f.count():
	case f.value.Kind() != reflect.Slice || !f.value.CanSet():
		return fmt.Errorf("it holds %d values of %s where this run has %d", count, f.name, f.count())
	case count <= f.value.Cap():
		f.value.SetLen(count)
	default:
		f.value.Set(reflect.MakeSlice(f.value.Type(), count, count))
	}
	return nil
}

func (f field) read(r io.Reader) error {
	count, width := f.count(), widths[f.kind]
	floats, _ := f.value.Interface().([]float64)
	narrow, _ := f.value.Interface().([]float32)
	buf := make([]byte, min(count*width, chunkSize))
	for i := 0; i < count; {
		chunk := buf[:min(len(buf), (count-i)*width)]
		if _, err := io.ReadFull(r, chunk); err != nil {
			return err
		}
		for ; len(chunk) > 0; chunk, i = chunk[width:], i+1 {
			switch {
			case floats != nil:
				floats[i] = math.Float64frombits(le.Uint64(chunk))
			case narrow != nil:
				narrow[i] = math.Float32frombits(le.Uint32(chunk))
			default:
				var word [8]byte
				copy(word[:], chunk[:width])
				setBits(f.at(i), le.Uint64(word[:]))
			}
		}
	}
	return nil
}

func toBits(v reflect.Value) uint64 {
	switch {
	case v.Kind() == reflect.Float64:
		return math.Float64bits(v.Float())
	case v.Kind() == reflect.Float32:
		return uint64(math.Float32bits(float32(v.Float())))
	case v.CanInt():
		return uint64(v.Int())
	case v.CanUint():
		return v.Uint()
	case v.Bool():
		return 1
	}
	return 0
}

func setBits(v reflect.Value, bits uint64) {
	switch {
	case v.Kind() == reflect.Float64:
		v.SetFloat(math.Float64frombits(bits))
	case v.Kind() == reflect.Float32:
		v.SetFloat(float64(math.Float32frombits(uint32(bits))))
	case v.CanInt():
		v.SetInt(int64(bits))
	case v.CanUint():
		v.SetUint(bits)
	default:
		v.SetBool(bits != 0)
	}
}

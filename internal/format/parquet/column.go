package parquet

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/spida-solver/spida/internal/format/nd"
)

// A column has numbers, or words, which dates and times are too, or neither if it is nested.
type column struct {
	*parquet.Column
	number func(parquet.Value) float64
	word   func(parquet.Value) string
}

func newColumn(source *parquet.Column, isHalf bool) *column {
	c := &column{Column: source}
	if !c.Leaf() || c.Repeated() {
		return c
	}
	if isHalf {
		c.number = func(v parquet.Value) float64 { return nd.Half(v.ByteArray()) }
		return c
	}
	var logical format.LogicalTypeValue
	if t := c.Type().LogicalType(); t != nil {
		logical = t.Value
	}
	switch t := logical.(type) {
	case *format.DateType:
		c.word = moment(24 * time.Hour)
	case *format.TimestampType:
		c.word = moment(t.Unit.Value.Duration())
	case *format.TimeType:
		c.word = moment(t.Unit.Value.Duration())
	case *format.DecimalType:
		c.number = decimal(int(t.Scale))
	case *format.NullType:
		c.number = func(parquet.Value) float64 { return math.NaN() }
	default:
		integer, ok := t.(*format.IntType)
		c.number, c.word = plain(c.Type().Kind(), ok && !integer.IsSigned)
	}
	return c
}

// halves returns the names of the columns of 16-bit floats, which the library gives as bytes.
func halves(file *parquet.File) map[string]bool {
	names := map[string]bool{}
	for _, element := range file.Metadata().Schema {
		if _, ok := element.LogicalType.Value.(*format.Float16Type); ok {
			names[element.Name] = true
		}
	}
	return names
}

func plain(kind parquet.Kind, isUnsigned bool) (number func(parquet.Value) float64, word func(parquet.Value) string) {
	switch {
	case kind == parquet.Double:
		return parquet.Value.Double, nil
	case kind == parquet.Float:
		return func(v parquet.Value) float64 { return float64(v.Float()) }, nil
	case kind == parquet.Boolean:
		return func(v parquet.Value) float64 { return float64(v.Byte()) }, nil
	case kind == parquet.Int32 && isUnsigned:
		return func(v parquet.Value) float64 { return float64(v.Uint32()) }, nil
	case kind == parquet.Int64 && isUnsigned:
		return func(v parquet.Value) float64 { return float64(v.Uint64()) }, nil
	case kind == parquet.Int32 || kind == parquet.Int64:
		return func(v parquet.Value) float64 { return float64(integer(v)) }, nil
	case kind == parquet.Int96: // Spark's times: nanoseconds, and a Julian day
		return nil, func(v parquet.Value) string {
			const firstUnixDay = 2440588
			b := v.ByteArray()
			return date(time.Unix((int64(binary.LittleEndian.Uint32(b[8:]))-firstUnixDay)*86400, int64(binary.LittleEndian.Uint64(b))))
		}
	}
	return nil, func(v parquet.Value) string { return strings.ToValidUTF8(string(v.ByteArray()), "\ufffd") }
}

func integer(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func moment(unit time.Duration) func(parquet.Value) string {
	return func(v parquet.Value) string {
		if unit > time.Second {
			return date(time.Unix(integer(v)*int64(unit/time.Second), 0))
		}
		perSecond := int64(time.Second / unit)
		return date(time.Unix(integer(v)/perSecond, integer(v)%perSecond*int64(unit)))
	}
}

func date(t time.Time) string {
	return strings.TrimSuffix(t.UTC().Format("2006-01-02T15:04:05.999999999"), "T00:00:00")
}

// decimal goes through text, which rounds as the same table in CSV would.
func decimal(scale int) func(parquet.Value) float64 {
	exponent := "e" + strconv.Itoa(-scale)
	return func(v parquet.Value) float64 {
		var n big.Int
		if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
			n.SetInt64(integer(v))
		} else if b := v.ByteArray(); n.SetBytes(b).BitLen() == 8*len(b) && len(b) > 0 {
			n.Sub(&n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
		value, _ := strconv.ParseFloat(n.String()+exponent, 64) // Out of range is an infinity.
		return value
	}
}

// label returns a value as the name of a row.
func (c *column) label(v parquet.Value) string {
	switch {
	case v.IsNull():
		return ""
	case c.word != nil:
		return c.word(v)
	}
	return strconv.FormatFloat(c.number(v), 'f', -1, 64)
}

// each passes the column's values from row top to row bottom to use, some at a time, with the row of
// the first of them, counted from top.
func (c *column) each(top, bottom int, use func(i int, values []parquet.Value)) (err error) {
	defer rescue(&err)
	pages, buffer := c.Pages(), make([]parquet.Value, 512)
	defer func() { _ = pages.Close() }() // It only reads.
	for i := 0; i < bottom; {
		page, err := pages.ReadPage()
		if err != nil {
			return damaged(err)
		}
		for values := page.Values(); err == nil; {
			var n int
			n, err = values.ReadValues(buffer)
			if lo, hi := max(top, i), min(bottom, i+n); lo < hi {
				use(lo-top, buffer[lo-i:hi-i])
			}
			if i += n; err != nil && !errors.Is(err, io.EOF) {
				return damaged(err)
			}
		}
		parquet.Release(page)
	}
	return nil
}

package checkpoint

import (
	"bytes"
	"io"
)

// Pack returns values as the records of a section, so that a stepper whose parts come and go can
// store them under one name.
func Pack(values map[string]any) ([]byte, error) {
	fields, size, err := fieldsOf(values)
	records := bytes.NewBuffer(make([]byte, 0, size))
	for _, f := range fields {
		_ = f.write(records) // A buffer never fails.
	}
	return records.Bytes(), err
}

// Unpack fills values from what Pack returned.
func Unpack(packed []byte, values map[string]any) error {
	section, err := index(io.NewSectionReader(bytes.NewReader(packed), 0, int64(len(packed))), Version)
	if err != nil {
		return err
	}
	return section.Load(values)
}

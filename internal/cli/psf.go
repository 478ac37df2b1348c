package cli

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/model/tv"
)

const psfChoices = "disk:RADIUS, gaussian:SIGMA, motion:LENGTH,ANGLE, box:SIZE or a file"

// psfShapes are the blurs that --psf knows by name.
var psfShapes = map[string]struct {
	example string
	build   func(numbers []float64) (tv.PSF, error)
}{
	"disk":     {"disk:4", func(n []float64) (tv.PSF, error) { return tv.DiskPSF(n[0]) }},
	"gaussian": {"gaussian:1.5", func(n []float64) (tv.PSF, error) { return tv.GaussianPSF(n[0]) }},
	"motion":   {"motion:15,30", func(n []float64) (tv.PSF, error) { return tv.MotionPSF(n[0], n[1]) }},
	"box": {"box:9", func(n []float64) (tv.PSF, error) {
		if n[0] != math.Trunc(n[0]) || math.Abs(n[0]) > math.MaxInt32 {
			return tv.PSF{}, errors.New("the size of a box is a whole number of pixels")
		}
		return tv.BoxPSF(int(n[0]))
	}},
}

// A psfFlag is the value of --psf: a named shape, or else the file to read.
type psfFlag struct {
	shape tv.PSF
	file  string
}

func (p *psfFlag) parse(text string) (err error) {
	*p = psfFlag{}
	name, parameters, hasColon := strings.Cut(text, ":")
	shape, isShape := psfShapes[strings.ToLower(name)]
	_, statErr := os.Stat(array.Path(text))
	switch {
	case isShape && (hasColon || statErr != nil):
	case statErr == nil || array.IsFormat(text) || picture.IsFormat(text):
		p.file = text
		return nil
	default:
		return errors.New("there is no such blur or file; want " + psfChoices)
	}
	fields := strings.Split(parameters, ",")
	numbers := make([]float64, len(fields))
	for i, field := range fields {
		if numbers[i], err = strconv.ParseFloat(strings.TrimSpace(field), 64); err != nil || len(fields) != 1+strings.Count(shape.example, ",") {
			return errors.New("write it as in " + shape.example)
		}
	}
	p.shape, err = shape.build(numbers)
	return err
}

func (p *psfFlag) load(s *session) (tv.PSF, error) {
	if p.file == "" {
		return p.shape, nil
	}
	if err := s.declare([]string{array.Path(p.file)}, nil); err != nil {
		return tv.PSF{}, err
	}
	if picture.IsFormat(p.file) {
		drawn, err := picture.Read(p.file)
		if err != nil {
			return tv.PSF{}, err
		}
		grey := drawn.Grey()
		for k, opacity := range grey.Alpha {
			grey.Pixels[k] *= float64(opacity) / math.MaxUint16
		}
		return tv.PSF{Rows: grey.Rows, Cols: grey.Cols, Weights: grey.Pixels}, nil
	}
	matrix, err := s.readMatrix(p.file, array.Options{})
	if err != nil {
		return tv.PSF{}, err
	}
	if matrix.Complex {
		return tv.PSF{}, fmt.Errorf("%s is complex; a blur must be real", p.file)
	}
	err = matrix.Densify()
	return tv.PSF{Rows: matrix.Shape[0], Cols: matrix.Shape[1], Weights: matrix.Data}, err
}

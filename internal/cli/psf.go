package cli

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/model/tv"
)

const psfChoices = "disk:RADIUS, gaussian:SIGMA, motion:LENGTH,ANGLE, box:SIZE or a file"

// A psfFlag is the value of --psf: a named shape, or else the file to read.
type psfFlag struct {
	shape tv.PSF
	file  string
}

func (p *psfFlag) parse(text string) error {
	shape, named, err := job.NamedBlur(text)
	_, statErr := os.Stat(array.Path(text))
	switch {
	case named && (strings.Contains(text, ":") || statErr != nil):
		*p = psfFlag{shape: shape}
		return err
	case statErr == nil || array.IsFormat(text) || picture.IsFormat(text):
		*p = psfFlag{file: text}
		return nil
	}
	return errors.New("there is no such blur or file; want " + psfChoices)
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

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
type psfFlag struct{ shape, file string }

func (p *psfFlag) parse(text string) error {
	_, named, err := job.NamedBlur(text)
	_, statErr := os.Stat(array.Path(text))
	switch {
	case named && (strings.Contains(text, ":") || statErr != nil):
		*p = psfFlag{shape: text}
		return err
	case statErr == nil || array.IsFormat(text) || picture.IsFormat(text):
		*p = psfFlag{file: text}
		return nil
	}
	return errors.New("there is no such blur or file; want " + psfChoices)
}

// load gives the problem its blur.
func (p *psfFlag) load(s *session, problem *tv.Problem) error {
	if p.file == "" {
		notes, err := job.SetBlur(problem, p.shape)
		s.notes = append(s.notes, notes...)
		return err
	}
	if err := s.declare([]string{array.Path(p.file)}, nil); err != nil {
		return err
	}
	stack := problem.Stack.Slices > 1
	if !stack && !picture.IsFormat(p.file) {
		return p.loadMatrix(s, problem)
	}
	drawn, err := s.readPicture(p.file, stack)
	if err != nil {
		return err
	}
	if stack && drawn.Depth() == 1 {
		s.notes = append(s.notes, p.file+" has one slice, so the blur acts within each slice")
	}
	problem.PSF, problem.Stack.PSFSlices = tv.PSF{Rows: drawn.Depth() * drawn.Rows, Cols: drawn.Cols}, drawn.Slices
	for z := range drawn.Depth() {
		grey := drawn.Slice(z).Grey()
		for k, opacity := range grey.Alpha {
			grey.Pixels[k] *= float64(opacity) / math.MaxUint16
		}
		problem.PSF.Weights = append(problem.PSF.Weights, grey.Pixels...)
	}
	return nil
}

func (p *psfFlag) loadMatrix(s *session, problem *tv.Problem) error {
	matrix, err := s.readMatrix(p.file, array.Options{})
	if err != nil {
		return err
	}
	if matrix.Complex {
		return fmt.Errorf("%s is complex; a blur must be real", p.file)
	}
	err = matrix.Densify()
	problem.PSF = tv.PSF{Rows: matrix.Shape[0], Cols: matrix.Shape[1], Weights: matrix.Data}
	return err
}

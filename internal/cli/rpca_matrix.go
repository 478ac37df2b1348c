package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/report"
)

// maxShownSide is the most rows and columns of a matrix that a report shows.
const maxShownSide = 300

func (p *separation) runMatrix(s *session, arg string) (*job.Outcome, error) {
	// An array of three axes is a clip, and only reading it tells.
	misuse := p.checkMatrixUse(s, arg)
	if misuse != nil && !slices.Contains([]string{".npy", ".npz", ".mat", ""}, input.Ext(array.Path(arg))) {
		return nil, misuse
	}
	options := array.Options{AllowMissing: true}
	if s.group != nil {
		options.Split = array.ByLongerSide
	}
	h, err := s.readArray(arg, options)
	if err != nil {
		return nil, err
	}
	if len(h.WholeShape) > 2 {
		return p.runArrayClip(s, arg, h)
	}
	if misuse != nil {
		return nil, misuse
	}
	if err := s.declare([]string{array.Path(arg)}, p.outputs()); err != nil {
		return nil, err
	}
	if err := s.makeDense(arg, h); err != nil {
		return nil, err
	}
	result, o, err := p.solveMatrix(s, h)
	if err != nil {
		return nil, err
	}
	defer collectEagerly(len(h.Data))()
	if s.flags.report != "" { // Now, since the mask takes the place of H.
		figures := []report.Figure{showMatrices(h, result, largestKnown(s.group, h.Data)), spectrum(result)}
		s.figures = func() []report.Figure { return figures }
	}
	if p.mask != "" {
		job.MarkForeground(h.Data, result.Sparse, cmp.Or(p.threshold, result.Negligible))
	}
	return o, p.writeParts(result, h.Data, func(part part) error {
		like := *h
		like.Data = part.values
		return s.writeArray(part.path, part.name, &like)
	})
}

func (p *separation) checkMatrixUse(s *session, arg string) error {
	for _, name := range clipFlags {
		if s.cmd.Flags().Changed(name) {
			return usagef("--%s is for clips, and %s is a matrix", name, arg)
		}
	}
	for _, output := range p.outputs() {
		if err := array.CheckOutput(output); err != nil {
			return err
		}
	}
	return nil
}

// A part is one of the outputs.
type part struct {
	path, name string
	values     []float64
}

const sparseName, maskName = "Z", "mask"

// writeParts writes each part that has a path, even after one has failed.
func (p *separation) writeParts(result *job.Split, mask []float64, write func(part) error) (err error) {
	for _, part := range []part{{p.lowRank, "X", result.LowRank}, {p.sparse, sparseName, result.Sparse}, {p.mask, maskName, mask}} {
		if part.path != "" {
			err = errors.Join(err, write(part))
		}
	}
	return err
}

// makeDense makes this rank's share a real matrix, if there is room to split it. A vector is a column.
func (s *session) makeDense(arg string, h *array.Array) (err error) {
	rows, cols := nd.Flat(h.Shape)
	wholeRows, wholeCols := nd.Flat(h.WholeShape)
	h.Shape, h.WholeShape = []int{rows, cols}, []int{wholeRows, wholeCols}
	what := fmt.Sprintf("%s: splitting a %s matrix", arg, nd.Describe(h.WholeShape))
	if h.Complex {
		err = fmt.Errorf("%s is complex; rpca takes real matrices", arg)
	} else if err = checkMemory(s, what, h.Shape[0], h.Shape[1], -8*len(h.Data), "use a part of it, or several machines through mpirun"); err == nil {
		err = h.Densify()
	}
	return group.Agree(s.group, err)
}

// solveMatrix transposes a share of columns for the model, which takes shares of rows.
func (p *separation) solveMatrix(s *session, h *array.Array) (*job.Split, *job.Outcome, error) {
	rows, cols := h.Shape[0], h.Shape[1]
	if h.Split != array.ByColumns {
		return p.solve(s, rows, cols, h.Data, h.WholeShape)
	}
	h.Data = transposed(rows, cols, h.Data)
	result, o, err := p.solve(s, cols, rows, h.Data, h.WholeShape)
	if err != nil {
		return nil, nil, err
	}
	defer collectEagerly(len(h.Data))()
	for _, matrix := range []*[]float64{&h.Data, &result.LowRank, &result.Sparse} {
		*matrix = transposed(cols, rows, *matrix)
	}
	return result, o, nil
}

func transposed(rows, cols int, values []float64) []float64 {
	other := make([]float64, len(values))
	dense.Transpose(dense.View(cols, rows, other), dense.View(rows, cols, values))
	return other
}

// largestKnown returns the largest magnitude on any rank, passing over NaN.
func largestKnown(g group.Group, values []float64) float64 {
	largest := []float64{0}
	for _, v := range values {
		if math.Abs(v) > largest[0] {
			largest[0] = math.Abs(v)
		}
	}
	group.Of(g).Max(largest)
	return largest[0]
}

// showMatrices draws the top left corner of this rank's share: red above zero, blue below, and
// black where an entry is missing.
func showMatrices(h *array.Array, result *job.Split, largest float64) report.Figure {
	rows, cols := min(h.Shape[0], maxShownSide), min(h.Shape[1], maxShownSide)
	show := func(label string, values []float64) report.Picture {
		shades := picture.New(rows, cols, 3)
		red, green, blue := shades.Plane(0), shades.Plane(1), shades.Plane(2)
		for k := range red {
			v := values[k/cols*h.Shape[1]+k%cols] / max(largest, math.SmallestNonzeroFloat64)
			depth := 0.9 * math.Sqrt(math.Abs(v))
			if red[k], green[k], blue[k] = 1-depth/5, 1-depth*0.8, 1-depth; v < 0 {
				red[k], blue[k] = blue[k], red[k]
			}
		}
		return report.Picture{Label: label, Image: shades.Image()}
	}
	caption := "The matrices, red above zero and blue below"
	if rows < h.WholeShape[0] || cols < h.WholeShape[1] {
		caption += fmt.Sprintf(": the first %d rows and %d columns", rows, cols)
	}
	return report.Pictures(caption, show("input", h.Data), show("low-rank", result.LowRank), show("sparse", result.Sparse))
}

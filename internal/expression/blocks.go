package expression

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spida-solver/spida/internal/format/problem"
	"github.com/spida-solver/spida/linop"
)

// concatenate puts arrays end to end, as one vector.
func (ev *evaluator) concatenate(items []*value) (*value, error) {
	joined := &value{shape: []int{0}}
	for _, item := range items {
		joined.shape[0] += item.size()
		joined.complex = joined.complex || item.complex
	}
	if err := ev.checkSize(joined.shape, joined.complex); err != nil {
		return nil, err
	}
	data, at := make([]float64, joined.len()), 0
	for _, item := range items {
		var err error
		if joined.complex {
			if item, err = item.asComplex(); err != nil {
				return nil, err
			}
		}
		copy(data[at:], item.data)
		if n := item.len(); !item.isConstant() {
			moving := &value{parts: item.parts, terms: item.terms}
			if moving, err = moving.through(linop.Pad([]int{at}, []int{len(data) - at - n}, linop.Dirichlet, n), joined.shape, joined.complex); err != nil {
				return nil, err
			}
			if joined, err = add(joined, moving); err != nil {
				return nil, err
			}
		}
		at += item.len()
	}
	joined.data = data
	return joined, nil
}

func stack(c *call, args []*problem.Expr) (*value, error) {
	items, err := c.each(args)
	if err != nil {
		return nil, err
	}
	return c.concatenate(items)
}

// unpacked returns the items of a single list, and any other arguments as they are.
func unpacked(args []*problem.Expr) []*problem.Expr {
	if len(args) == 1 && args[0].Kind == problem.List {
		return args[0].Args
	}
	return args
}

func hstack(c *call, args []*problem.Expr) (*value, error) {
	return c.assemble([][]*problem.Expr{unpacked(args)})
}

func vstack(c *call, args []*problem.Expr) (*value, error) {
	var rows [][]*problem.Expr
	for _, item := range unpacked(args) {
		rows = append(rows, []*problem.Expr{item})
	}
	return c.assemble(rows)
}

func block(c *call, args []*problem.Expr) (*value, error) {
	var rows [][]*problem.Expr
	for _, row := range unpacked(args) {
		if row.Kind != problem.List || len(args) > 1 {
			return nil, errors.New("the argument is a list of rows of blocks, as in block([[A, B], [C, D]])")
		}
		rows = append(rows, row.Args)
	}
	return c.assemble(rows)
}

// A tile is a block with its sides. A side is zero while it is not known.
type tile struct {
	*value
	text          string
	height, width int
}

// assemble makes one matrix of rows of blocks.
func (ev *evaluator) assemble(rows [][]*problem.Expr) (*value, error) {
	tiles, err := ev.fitTiles(rows)
	if err != nil {
		return nil, err
	}
	var items []*value
	for _, row := range tiles {
		for _, t := range row {
			items = append(items, t.value)
		}
	}
	joined, err := ev.concatenate(items)
	if err != nil {
		return nil, err
	}
	places, start, height, width := make([]int, 0, joined.size()), 0, 0, 0
	for r, row := range tiles {
		at, before := start, len(places)
		for i := range row[0].height {
			at = start
			for _, t := range row {
				for j := range t.width {
					places = append(places, at+i*t.width+j)
				}
				at += t.size()
			}
		}
		columns := (len(places) - before) / row[0].height
		if width = cmp.Or(width, columns); columns != width {
			return nil, fmt.Errorf("the blocks of row %d have %d columns, but those of row 1 have %d", r+1, columns, width)
		}
		start, height = at, height+row[0].height
	}
	return joined.pick(places, []int{height, width})
}

// fitTiles evaluates the blocks. A vector is a column beside a matrix and otherwise a row, and the
// number 0 fills the place that the blocks beside, above and below it leave.
func (ev *evaluator) fitTiles(rows [][]*problem.Expr) ([][]tile, error) {
	tiles, widths := make([][]tile, len(rows)), map[int]int{}
	for r, row := range rows {
		items, err := ev.each(row)
		if err != nil {
			return nil, err
		}
		height := 0
		for _, item := range items {
			if shape := item.view(); len(shape) == 2 {
				height = cmp.Or(height, shape[0])
			}
		}
		for j, item := range items {
			t := tile{item, row[j].Text, max(height, 1), 0}
			switch shape := item.view(); {
			case row[j].Kind == problem.Number && row[j].Value == 0:
			case len(shape) == 1 && t.height == 1, len(shape) <= 2 && shape[0] == t.height:
				t.width = item.size() / t.height
			default:
				return nil, fmt.Errorf("%s is %s, which does not fit in a row of blocks of height %d", t.text, item, t.height)
			}
			tiles[r], widths[j] = append(tiles[r], t), cmp.Or(widths[j], t.width)
		}
	}
	for _, row := range tiles {
		for j, t := range row {
			if t.width == 0 {
				shape := []int{t.height, max(widths[j], 1)}
				if err := ev.checkSize(shape, false); err != nil {
					return nil, err
				}
				row[j].value, row[j].width = &value{shape: shape}, shape[1]
			}
		}
	}
	return tiles, nil
}

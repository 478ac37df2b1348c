package stated

import (
	"fmt"
	"slices"
)

// shownDoubts is how many warnings of one kind are given in full.
const shownDoubts = 3

// Doubts collect a reader's warnings. Those with the same format are of one kind.
type Doubts struct{ kinds []doubt }

type doubt struct {
	format string
	shown  []string
	count  int
}

// Add notes a warning.
func (d *Doubts) Add(format string, args ...any) {
	k := slices.IndexFunc(d.kinds, func(kind doubt) bool { return kind.format == format })
	if k < 0 {
		k, d.kinds = len(d.kinds), append(d.kinds, doubt{format: format})
	}
	kind := &d.kinds[k]
	if kind.count++; kind.count <= shownDoubts {
		kind.shown = append(kind.shown, fmt.Sprintf(format, args...))
	}
}

// List returns the first few warnings of each kind, and counts the rest.
func (d *Doubts) List() (list []string) {
	for _, kind := range d.kinds {
		if list = append(list, kind.shown...); kind.count > shownDoubts {
			list[len(list)-1] += fmt.Sprintf(" (and %d more like it)", kind.count-shownDoubts)
		}
	}
	return list
}

// Relaxed returns the warning about a model's integer columns, or none if it has none.
func Relaxed(integers int, relaxation string) []string {
	if integers == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the file has integer columns (%d); they are read as continuous, so this is the %s relaxation", integers, relaxation)}
}

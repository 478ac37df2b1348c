package nd

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Choose returns the position among names of the array that the user asked for. With no name asked
// for, the file must hold just one.
func Choose(names []string, asked string) (int, error) {
	if at := slices.Index(names, asked); at >= 0 {
		return at, nil
	}
	const mostListed = 20
	list := strings.Join(names[:min(len(names), mostListed)], ", ")
	if len(names) > mostListed {
		list += ", …"
	}
	switch {
	case len(names) == 0:
		return 0, errors.New("the file holds no numeric array")
	case asked != "":
		return 0, fmt.Errorf("there is no array called %q; the file holds %s", asked, list)
	case len(names) > 1:
		return 0, fmt.Errorf("the file holds %s; choose one by adding its name, as in FILE:%s", list, names[0])
	}
	return 0, nil
}

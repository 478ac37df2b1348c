package array

import (
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// noteSpellings warns of a column in which two words differ only in case, spacing, a full stop or
// how Unicode writes them, since they count as two categories.
func noteSpellings(a *Array) {
	for j, words := range a.Levels {
		seen := make(map[string]string, len(words))
		for _, word := range words {
			key := strings.TrimSuffix(strings.Join(strings.Fields(strings.ToLower(norm.NFKC.String(word))), ""), ".")
			if other, ok := seen[key]; ok {
				column := fmt.Sprint(j + 1)
				if a.ColumnNames != nil {
					column = fmt.Sprintf("%q", a.ColumnNames[j])
				}
				a.Notes = append(a.Notes, fmt.Sprintf("column %s has both %+q and %+q, which are read as different words; if they are one, write them alike", column, other, word))
				break
			}
			seen[key] = word
		}
	}
}

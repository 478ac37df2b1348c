package composite

import (
	"reflect"
	"slices"

	"github.com/spida-solver/spida/internal/general/terms"
)

// sameTerm reports whether two terms differ in nothing but their offsets.
func sameTerm(a, b *terms.Term) bool {
	return a.Weight == b.Weight && a.Constraint == b.Constraint && sameValue(a.Function, b.Function) &&
		slices.EqualFunc(a.Parts, b.Parts, func(p, q terms.Part) bool {
			return p.Start == q.Start && p.Factor == q.Factor && sameValue(p.Operator, q.Operator)
		})
}

// sameValue reports whether two functions or operators are one and the same, as the caller made it.
// Two that were made alike are not: the second may wrap the first's slice, with new numbers in it.
func sameValue(a, b any) bool {
	return a == nil && b == nil || a != nil && b != nil && identical(reflect.ValueOf(a), reflect.ValueOf(b))
}

// identical is ==, but for the structures that hold functions, which it passes over if a pointer beside them is equal.
func identical(a, b reflect.Value) bool {
	switch {
	case a.Type() != b.Type():
		return false
	case a.Comparable():
		return a.Equal(b)
	}
	return a.Kind() == reflect.Struct && a.NumField() > 0 && a.Field(0).Kind() == reflect.Pointer && a.Type().Field(0).Anonymous &&
		a.Field(0).Pointer() == b.Field(0).Pointer()
}

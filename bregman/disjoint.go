package bregman

import "reflect"

// disjoint reports whether no memory is reachable from two of the values, by pointers, slices and
// maps. Shared memory may be scratch space, so values that share any must not run at once.
func disjoint(values []any) bool {
	owners := owners{}
	for i, value := range values {
		if !owners.claim(reflect.ValueOf(value), i) {
			return false
		}
	}
	return true
}

// owners records which value each address was reached from.
type owners map[uintptr]int

// claim marks all that v reaches as owner's, and reports false if some of it is another's.
func (o owners) claim(v reflect.Value, owner int) bool {
	if holdsMemory(v) {
		if earlier, seen := o[v.Pointer()]; seen {
			return earlier == owner
		}
		o[v.Pointer()] = owner
	}
	free := true
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		free = o.claim(v.Elem(), owner)
	case reflect.Struct:
		for i := 0; free && i < v.NumField(); i++ {
			free = o.claim(v.Field(i), owner)
		}
	case reflect.Slice, reflect.Array:
		numbers := v.Type().Elem().Kind() <= reflect.Complex128
		for i := 0; free && !numbers && i < v.Len(); i++ {
			free = o.claim(v.Index(i), owner)
		}
	default:
	}
	return free
}

func holdsMemory(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Pointer:
		return !v.IsNil() && v.Type().Elem().Size() > 0
	case reflect.Slice:
		return v.Cap() > 0
	case reflect.Map:
		return !v.IsNil()
	default:
		return false
	}
}

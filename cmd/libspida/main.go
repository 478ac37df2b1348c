// Libspida is spida as a shared library, with the interface of spida.h:
//
//	go build -buildmode=c-shared -o libspida.so ./cmd/libspida
//
// It only turns C's types into those of package binding.
package main

/*
#include <stdlib.h>
#define SPIDA_TYPES_ONLY
#include "spida.h"
*/
import "C"

import (
	"sync"
	"unsafe"

	"github.com/spida-solver/spida/internal/binding"
)

func main() {}

// texts holds each call's last text, in C's memory.
var texts sync.Map

func dropText(id C.int64_t) {
	if text, ok := texts.LoadAndDelete(id); ok {
		C.free(unsafe.Pointer(text.(*C.char)))
	}
}

// view returns C's memory as a slice, which is empty for a null pointer or an absurd count.
func view[T, Foreign any](first *Foreign, count int) []T {
	const mostEntries = 1 << 40
	if first == nil || count < 0 || count > mostEntries {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(first)), count)
}

func inputOf(a *C.spida_array) binding.Input {
	in := binding.Input{
		Name:    C.GoString(a.name),
		Complex: a.flags&C.SPIDA_COMPLEX != 0, ByColumns: a.flags&C.SPIDA_BY_COLUMNS != 0,
		Sparse: a.flags&C.SPIDA_SPARSE != 0, Operator: a.flags&C.SPIDA_OPERATOR != 0,
	}
	entries := 1
	for _, side := range a.shape[:min(max(int(a.axes), 0), len(a.shape))] {
		in.Shape, entries = append(in.Shape, int(side)), entries*int(side)
	}
	if in.Sparse && len(in.Shape) == 2 {
		lines := in.Shape[0]
		if in.ByColumns {
			lines = in.Shape[1]
		}
		if in.Start, entries = view[int](a.start, lines+1), 0; len(in.Start) > 0 {
			entries = in.Start[lines]
		}
		in.Index = view[int32](a.index, entries)
	}
	if in.Complex {
		entries *= 2
	}
	in.Data = view[float64](a.data, entries)
	return in
}

func truth(ok bool) C.int32_t {
	if ok {
		return 1
	}
	return 0
}

//export spida_start
func spida_start(id *C.int64_t, model, options *C.char, arrays *C.spida_array, count C.int64_t) {
	given := view[C.spida_array](arrays, int(count))
	inputs := make([]binding.Input, len(given))
	for k := range given {
		inputs[k] = inputOf(&given[k])
	}
	*id = C.int64_t(binding.Start(C.GoString(model), C.GoString(options), inputs))
}

//export spida_wait
func spida_wait(id C.int64_t, seconds C.double) C.int32_t {
	return C.int32_t(binding.Handle(id).Wait(float64(seconds)))
}

//export spida_text
func spida_text(id C.int64_t) *C.char {
	text, ok := texts.Load(id)
	if latest := binding.Handle(id).Text(); !ok || C.GoString(text.(*C.char)) != latest {
		dropText(id)
		text = C.CString(latest)
		texts.Store(id, text)
	}
	return text.(*C.char)
}

//export spida_read
func spida_read(id C.int64_t, name *C.char, into *C.double, count C.int64_t) C.int32_t {
	return truth(binding.Handle(id).Read(C.GoString(name), view[float64](into, int(count))))
}

//export spida_answer
func spida_answer(id C.int64_t, product *C.double, count C.int64_t) C.int32_t {
	return truth(binding.Handle(id).Answer(view[float64](product, int(count))))
}

//export spida_stop
func spida_stop(id C.int64_t) { binding.Handle(id).Stop() }

//export spida_free
func spida_free(id C.int64_t, seconds C.double) C.int32_t {
	dropText(id)
	return truth(binding.Handle(id).Free(float64(seconds)))
}

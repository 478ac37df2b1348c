package simd

import "unsafe"

// Float is the element type of the kernels that come in both precisions.
type Float interface{ float32 | float64 }

// Lanes returns how many values of T fill a cache line, which is also the widest vector.
func Lanes[T Float]() int { return 64 / int(unsafe.Sizeof(T(0))) }

//go:build (amd64 || arm64) && !purego

package simd

import "unsafe"

// as gives x its concrete type, once the caller has found that T is U.
func as[U, T Float](x []T) []U { return *(*[]U)(unsafe.Pointer(&x)) }

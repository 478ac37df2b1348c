//go:build !purego

package simd

import "golang.org/x/sys/cpu"

func widest() level {
	x86 := &cpu.X86
	switch {
	case !x86.HasAVX2 || !x86.HasFMA || !x86.HasBMI2:
		return plainGo
	case x86.HasAVX512F && x86.HasAVX512DQ && x86.HasAVX512VL && x86.HasAVX512BW:
		return avx512
	default:
		return avx2
	}
}

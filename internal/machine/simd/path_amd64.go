//go:build !purego

package simd

import "golang.org/x/sys/cpu"

func supported() []level {
	x86 := &cpu.X86
	switch {
	case !x86.HasAVX2 || !x86.HasFMA || !x86.HasBMI2:
		return []level{plainGo}
	case x86.HasAVX512F && x86.HasAVX512DQ && x86.HasAVX512VL && x86.HasAVX512BW:
		return []level{plainGo, avx2, avx512}
	default:
		return []level{plainGo, avx2}
	}
}

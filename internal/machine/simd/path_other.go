//go:build !amd64 || purego

package simd

func widest() level { return plainGo }

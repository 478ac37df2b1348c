//go:build !purego

package simd

// supported needs to ask nothing: Go itself requires NEON on arm64.
func supported() []level { return []level{plainGo, neon} }

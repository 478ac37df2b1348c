//go:build (!amd64 && !arm64) || purego

package simd

func supported() []level { return []level{plainGo} }

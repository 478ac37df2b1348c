package dense

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

func adviseHugePages(pages []float64) {
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&pages[0])), 8*len(pages))
	_ = unix.Madvise(bytes, unix.MADV_HUGEPAGE) // a kernel without huge pages refuses, at no harm
}

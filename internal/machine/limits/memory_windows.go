package limits

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

var globalMemoryStatus = windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")

// capacity returns the commit limit: the machine's memory and its page file.
func capacity() int64 {
	var status struct { // MEMORYSTATUSEX
		length, _ uint32
		_, _      uint64
		commit    uint64
		_         [4]uint64
	}
	status.length = uint32(unsafe.Sizeof(status))
	if ok, _, _ := globalMemoryStatus.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return unknown
	}
	return int64(status.commit)
}

func mappable() int64 { return unknown }

package limits

import "syscall"

// preferLargePages is advice, which a kernel without transparent huge pages refuses at no harm.
func preferLargePages(memory []byte) { _ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) }

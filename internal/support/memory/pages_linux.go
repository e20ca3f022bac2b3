package memory

import (
	"bytes"
	"os"

	"golang.org/x/sys/unix"
)

func preferHugePages(block []byte) { _ = unix.Madvise(block, unix.MADV_HUGEPAGE) } // only a hint

// hasAddressesToSpare is false where memory that is never touched would count against a limit.
func hasAddressesToSpare(size uint64) bool {
	for _, resource := range []int{unix.RLIMIT_AS, unix.RLIMIT_DATA} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) != nil || limit.Cur != unix.RLIM_INFINITY {
			return false
		}
	}
	const neverOvercommits = "2"
	policy, _ := os.ReadFile("/proc/sys/vm/overcommit_memory") // without it, the default holds
	var system unix.Sysinfo_t
	if unix.Sysinfo(&system) != nil || bytes.HasPrefix(policy, []byte(neverOvercommits)) {
		return false
	}
	return system.Totalram*uint64(system.Unit) >= size
}

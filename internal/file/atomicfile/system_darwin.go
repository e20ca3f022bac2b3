package atomicfile

import (
	"os"
	"slices"
	"syscall"
)

func changeTime(status *syscall.Stat_t) syscall.Timespec { return status.Ctimespec }

// askForLease has no answer, since macOS has no leases.
func askForLease(*os.File) writers { return unknownWriters }

// isCarriedOver leaves out the attributes that the system sets itself, and lets no program copy.
func isCarriedOver(name string) bool {
	return !slices.Contains([]string{"com.apple.provenance", "com.apple.macl", "com.apple.decmpfs"}, name)
}

// isAccessList is never so, since macOS does not show access lists as extended attributes.
func isAccessList(string) bool { return false }

// Shortfall says what converting in place cannot carry over on this system, if anything.
const Shortfall = "on macOS, a file that is converted in place does not keep its access list (see ls -le)"

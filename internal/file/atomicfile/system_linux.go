package atomicfile

import (
	"errors"
	"os"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

func changeTime(status *syscall.Stat_t) syscall.Timespec { return status.Ctim }

var localSystems = []uint32{
	unix.EXT4_SUPER_MAGIC, unix.XFS_SUPER_MAGIC, unix.BTRFS_SUPER_MAGIC, unix.TMPFS_MAGIC, unix.OVERLAYFS_SUPER_MAGIC,
}

// askForLease learns of writers from a read lease, which a local file system refuses while there are any.
// Network file systems refuse it for other reasons too, and only root or the file's owner may ask.
func askForLease(file *os.File) writers {
	var system unix.Statfs_t
	if unix.Fstatfs(int(file.Fd()), &system) != nil || !slices.Contains(localSystems, uint32(system.Type)) {
		return unknownWriters
	}
	_, err := unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_RDLCK)
	_, _ = unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_UNLCK)
	switch {
	case err == nil:
		return noWriter
	case errors.Is(err, unix.EAGAIN):
		return someWriter
	}
	return unknownWriters
}

// isCarriedOver picks users' attributes and access lists. The rest belong to the system's own security or storage.
func isCarriedOver(name string) bool { return strings.HasPrefix(name, "user.") || isAccessList(name) }

func isAccessList(name string) bool { return strings.HasPrefix(name, "system.") }

// Shortfall says what converting in place cannot carry over on this system, if anything.
const Shortfall = ""

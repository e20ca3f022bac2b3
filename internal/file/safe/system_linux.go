package safe

import (
	"errors"
	"os"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

func changeTime(status *syscall.Stat_t) syscall.Timespec { return status.Ctim }

// hasWriter asks for a read lease, which a local file system refuses while the file is open for writing.
// Network file systems refuse it for other reasons too, so their answer does not count.
func hasWriter(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	var system unix.Statfs_t
	if unix.Fstatfs(int(file.Fd()), &system) != nil {
		return false
	}
	switch uint32(system.Type) {
	case unix.EXT4_SUPER_MAGIC, unix.XFS_SUPER_MAGIC, unix.BTRFS_SUPER_MAGIC, unix.TMPFS_MAGIC, unix.OVERLAYFS_SUPER_MAGIC:
		_, err = unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_RDLCK)
		_, _ = unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_UNLCK)
	}
	return errors.Is(err, unix.EAGAIN)
}

// copyExtendedAttributes copies access lists and users' attributes, as far as the file system allows.
func copyExtendedAttributes(from string, to *os.File) {
	names, value := make([]byte, 1<<16), make([]byte, 1<<16)
	size, err := unix.Listxattr(from, names)
	if err != nil {
		return
	}
	for name := range strings.SplitSeq(string(names[:size]), "\x00") {
		if n, err := unix.Getxattr(from, name, value); err == nil && (strings.HasPrefix(name, "user.") || strings.HasPrefix(name, "system.")) {
			_ = unix.Fsetxattr(int(to.Fd()), name, value[:n], 0)
		}
	}
}

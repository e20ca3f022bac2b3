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
	if slices.Contains(localSystems, uint32(system.Type)) {
		_, err = unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_RDLCK)
		_, _ = unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_UNLCK)
	}
	return errors.Is(err, unix.EAGAIN)
}

// copyExtendedAttributes gives a file the access lists and users' attributes of another, and no others.
// Only a failure to remove one counts, since that could let more people in.
func copyExtendedAttributes(from string, to *os.File) error {
	wanted := extendedAttributes(from)
	for _, name := range extendedAttributes(to.Name()) {
		// An NFSv4 list cannot be removed, only replaced.
		if !slices.Contains(wanted, name) && name != "system.nfs4_acl" {
			if err := unix.Fremovexattr(int(to.Fd()), name); err != nil {
				return err
			}
		}
	}
	value := make([]byte, mostAttributeBytes)
	for _, name := range wanted {
		if size, err := unix.Getxattr(from, name, value); err == nil {
			_ = unix.Fsetxattr(int(to.Fd()), name, value[:size], 0)
		}
	}
	return nil
}

const mostAttributeBytes = 1 << 16

func extendedAttributes(path string) (names []string) {
	list := make([]byte, mostAttributeBytes)
	size, err := unix.Listxattr(path, list)
	if err != nil {
		return nil
	}
	for name := range strings.SplitSeq(string(list[:size]), "\x00") {
		if strings.HasPrefix(name, "user.") || strings.HasPrefix(name, "system.") {
			names = append(names, name)
		}
	}
	return names
}

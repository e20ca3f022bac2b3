package atomicfile

import (
	"os"
	"syscall"
)

func changeTime(status *syscall.Stat_t) syscall.Timespec { return status.Ctimespec }

func hasWriter(string) bool { return false }

func copyExtendedAttributes(string, *os.File) error { return nil }

package helper

import (
	"os"
	"os/exec"
	"strconv"
	"time"
)

// Launch starts a program with this process's streams, and leaves it running. It is told which process is the host.
// Once the caller has ended, the helper is no child of the host.
func Launch(program string, arguments ...string) error {
	helper := exec.Command(program, append(arguments, strconv.Itoa(os.Getppid()))...)
	helper.Stdin, helper.Stdout = os.Stdin, os.Stdout
	// This variable overrides meshz's own setting, and would shut the helper out of files that the host may write.
	helper.Env = append(os.Environ(), "HDF5_USE_FILE_LOCKING=FALSE")
	return helper.Start()
}

// leaveIfAdopted ends an idle helper which has become its host's child after all.
// That happens to a host that is a container's first process. The plugin starts another helper when it needs one.
func (s *server) leaveIfAdopted(host int, idle time.Duration) {
	const patience = 5 * time.Second
	if host != 0 && idle > patience && os.Getppid() == host && s.writing.TryLock() {
		os.Exit(0)
	}
}

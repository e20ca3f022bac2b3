//go:build linux || darwin

package atomicfile

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"meshz/internal/support/problem"
)

// copyExtendedAttributes gives a file the access lists and users' attributes of another, and no others.
func copyExtendedAttributes(from string, to *os.File) error {
	wanted, err := extendedAttributes(from)
	if err != nil {
		return lostAttribute("attributes", err)
	}
	inherited, err := extendedAttributes(to.Name())
	if err != nil {
		return lostAttribute("attributes", err)
	}
	for _, name := range inherited {
		// An NFSv4 list cannot be removed, only replaced.
		if !slices.Contains(wanted, name) && name != "system.nfs4_acl" {
			if err := unix.Fremovexattr(int(to.Fd()), name); err != nil {
				return err
			}
		}
	}
	for _, name := range wanted {
		value, err := sized(func(out []byte) (int, error) { return unix.Getxattr(from, name, out) })
		if err == nil {
			err = setAttribute(int(to.Fd()), name, value, 0)
		}
		if err != nil {
			return lostAttribute("attribute "+name, err)
		}
	}
	return nil
}

// lostAttribute keeps the cause as text only, so that it is not taken for a failure to write the file.
func lostAttribute(what string, cause error) error {
	err := fmt.Errorf("its extended %s cannot be kept (%s), so it is unchanged; remove that", what, cause.Error())
	return problem.With(problem.WriteElsewhere, err)
}

// extendedAttributes lists access lists last, since one may take away the right to set the others.
func extendedAttributes(path string) ([]string, error) {
	list, err := sized(func(out []byte) (int, error) { return unix.Listxattr(path, out) })
	if errors.Is(err, errors.ErrUnsupported) {
		return nil, nil
	}
	var plain, accessLists []string
	for name := range strings.SplitSeq(string(list), "\x00") {
		if isAccessList(name) {
			accessLists = append(accessLists, name)
		} else if name != "" && isCarriedOver(name) {
			plain = append(plain, name)
		}
	}
	return append(plain, accessLists...), err
}

// sized makes a call that fills a buffer, first with none to learn the size.
func sized(call func(out []byte) (int, error)) ([]byte, error) {
	size, err := call(nil)
	if err != nil || size == 0 {
		return nil, err
	}
	out := make([]byte, size)
	size, err = call(out)
	return out[:max(size, 0)], err
}

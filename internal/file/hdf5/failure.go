package hdf5

// #include "binding.h"
import "C"

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"syscall"

	"meshz/internal/support/problem"
)

// failure unwinds to call. It spares each of the hundreds of library calls its own error return.
type failure struct{ error }

// fail reports damage.
func fail(format string, args ...any) { panic(failure{problem.Corrupt(format, args...)}) }

// refuse reports something that is sound, but beyond meshz.
func refuse(format string, args ...any) { panic(failure{problem.Unsupported(format, args...)}) }

// must fails on the library's negative status.
func must[S ~int32 | ~int64 | ~int](status S) S {
	if status < 0 {
		panic(failure{lastError()})
	}
	return status
}

// failed is for the calls that return zero both as a result and for a failure. Only the error stack tells which.
func failed[N ~uint64 | ~uint32](result N) bool {
	return result == 0 && C.H5Eget_num(C.H5E_DEFAULT) != 0
}

// mustCount is must for such a call.
func mustCount[N ~uint64 | ~uint32](result N) int {
	if failed(result) {
		panic(failure{lastError()})
	}
	return int(result)
}

// attempt runs work, and returns its failure, if any.
func attempt(work func(s *scope)) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			err = cause.error
		default:
			panic(cause)
		}
	}()
	within(work)
	return nil
}

// about runs work, and adds a path to its failure.
func about(path string, work func(s *scope)) {
	if err := attempt(work); err != nil {
		panic(failure{fmt.Errorf("%s: %w", path, err)})
	}
}

var (
	errnoText    = regexp.MustCompile(`errno = (\d+)`)
	noMemoryText = regexp.MustCompile(`(?i)memory (re)?allocation failed|(unable to|can't) allocate memory`)
	// newerText matches what the library says of a structure that a later one defines.
	newerText = regexp.MustCompile(`(?i)(bad|wrong|unknown|invalid|unsupported) .*version|` +
		`(unknown|invalid) (datatype class|chunk index type|reference type)`)
)

// lastError reduces the library's error stack to its cause.
func lastError() error {
	var buffer [1024]C.char
	C.last_error(&buffer[0], C.size_t(len(buffer)))
	text := strings.Join(strings.Fields(C.GoString(&buffer[0])), " ")
	if match := errnoText.FindStringSubmatch(text); match != nil {
		if number, _ := strconv.Atoi(match[1]); number != 0 {
			return syscall.Errno(number)
		}
	}
	switch {
	case noMemoryText.MatchString(text):
		return syscall.ENOMEM
	case newerText.MatchString(text):
		return problem.Unsupported("it seems to be in a format newer than HDF5 %s, which this meshz has (%s); "+
			"build meshz with the HDF5 that wrote it", version(), text)
	case text == "":
		return problem.Corrupt("the HDF5 library failed")
	}
	return problem.Corrupt("%s", text)
}

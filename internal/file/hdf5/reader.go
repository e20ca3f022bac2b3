package hdf5

// #include "binding.h"
import "C"

import (
	"errors"
	"io"
	"runtime/cgo"
	"unsafe"
)

// OpenReader is Open for a file that is not on a disk. The reader must not call this package.
func OpenReader(reader io.ReaderAt, size int64) (*File, error) {
	return open(size, func(s *scope, f *File) {
		f.reader = cgo.NewHandle(reader)
		f.id = must(C.open_reader(C.uintptr_t(f.reader), C.haddr_t(size), access(s)))
		f.End = size
	})
}

// meshzReadAt is how reader.c reads. Past the end of a file, the library expects zeros.
//
//export meshzReadAt
func meshzReadAt(handle C.uintptr_t, at C.int64_t, size C.size_t, out unsafe.Pointer) C.int {
	reader, _ := cgo.Handle(handle).Value().(io.ReaderAt)
	data := bytesAt(out, int(size))
	n, err := reader.ReadAt(data, int64(at))
	if err != nil && !errors.Is(err, io.EOF) {
		return -1
	}

	clear(data[n:])
	return 0
}

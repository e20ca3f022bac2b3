package netcdf

// #cgo pkg-config: netcdf
// #include <netcdf.h>
// #include <stdlib.h>
import "C"

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"unsafe"

	"meshz/internal/file/clib"
	"meshz/internal/file/tree"
)

// File gives access to the values of a classic file. Its methods are safe for concurrent use.
type File struct {
	id        C.int
	variables map[string]C.int // by path in the tree
}

func check(status C.int) error {
	switch {
	case status == C.NC_NOERR:
		return nil
	case status > 0:
		return syscall.Errno(status)
	}
	return errors.New(strings.TrimPrefix(C.GoString(C.nc_strerror(status)), "NetCDF: "))
}

// Open opens a file whose header has been read.
func Open(path string, h *Header) (*File, error) { return open(path, h, C.NC_NOWRITE) }

// Create writes a header, and opens the file for its values.
func Create(path string, h *Header) (*File, error) {
	header, size, err := h.layOut()
	if err != nil {
		return nil, err
	}
	if err := os.WriteFile(path, header, 0o666); err != nil {
		return nil, err
	}
	if err := os.Truncate(path, size); err != nil {
		return nil, err
	}
	return open(path, h, C.NC_WRITE)
}

func open(path string, h *Header, mode C.int) (*File, error) {
	path, err := filepath.Abs(path) // so that the library never takes it for a URL
	if err != nil {
		return nil, err
	}
	f := &File{variables: map[string]C.int{}}
	for i := range h.Variables {
		f.variables[h.pathOf(&h.Variables[i])] = C.int(i)
	}
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	var id C.int
	block := C.size_t(1 << 18)
	err = clib.Do(func() error { return check(C.nc__open(name, mode, &block, &id)) })
	f.id = id
	return f, err
}

func sizes(dims []int64) *C.size_t { return (*C.size_t)(unsafe.Pointer(unsafe.SliceData(dims))) }

// Read reads a box of a variable.
func (f *File) Read(object *tree.Object, box tree.Box, data []byte) error {
	return clib.Do(func() error {
		return check(C.nc_get_vara(f.id, f.variables[object.Path], sizes(box.Start), sizes(box.Count), unsafe.Pointer(&data[0])))
	})
}

// Write writes a box of a variable.
func (f *File) Write(object *tree.Object, box tree.Box, data []byte) error {
	return clib.Do(func() error {
		return check(C.nc_put_vara(f.id, f.variables[object.Path], sizes(box.Start), sizes(box.Count), unsafe.Pointer(&data[0])))
	})
}

// Close finishes the file. It syncs first, since closing alone can drop the error of the last write.
func (f *File) Close() error {
	return clib.Do(func() error {
		synced := check(C.nc_sync(f.id))
		return cmp.Or(synced, check(C.nc_close(f.id)))
	})
}

// Version returns the version of the library in use.
func Version() string {
	version, _, _ := strings.Cut(C.GoString(C.nc_inq_libvers()), " ")
	return version
}

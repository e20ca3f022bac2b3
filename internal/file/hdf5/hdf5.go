// Package hdf5 binds the parts of libhdf5 that meshz needs: it reads and writes a tree, and the values of its datasets.
package hdf5

// #cgo pkg-config: hdf5
// #cgo CFLAGS: -DH5_USE_110_API -DH5Oget_info_vers=1
// #include "binding.h"
import "C"

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"unsafe"

	"meshz/internal/file/clib"
)

// MeshzFilter is the id under which compressed chunks are stored.
const MeshzFilter = C.MESHZ_FILTER

type id = C.hid_t

// failure unwinds to call. It spares each of the hundreds of library calls its own error return.
type failure struct{ error }

// scope owns the handles and C memory of one call.
type scope struct{ cleanups []func() }

var start = sync.OnceFunc(func() { C.start_library() })

// call runs work on the libraries' thread, and turns its failure into an error.
func call(work func(s *scope)) error {
	return clib.Do(func() (err error) {
		start()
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
	})
}

// within runs work in a scope of its own.
func within(work func(s *scope)) {
	var s scope
	defer func() {
		for i := len(s.cleanups) - 1; i >= 0; i-- {
			s.cleanups[i]()
		}
	}()
	work(&s)
}

func fail(format string, args ...any) { panic(failure{fmt.Errorf(format, args...)}) }

var errnoText = regexp.MustCompile(`errno = (\d+)`)

// lastError reduces the library's error stack to its cause.
func lastError() error {
	var buffer [1024]C.char
	C.last_error(&buffer[0], C.size_t(len(buffer)))
	text := C.GoString(&buffer[0])
	if match := errnoText.FindStringSubmatch(text); match != nil {
		if number, _ := strconv.Atoi(match[1]); number != 0 {
			return syscall.Errno(number)
		}
	}
	if text == "" {
		text = "the HDF5 library failed"
	}
	return errors.New(strings.Join(strings.Fields(text), " "))
}

// must fails on the library's negative status.
func must[S ~int32 | ~int64 | ~int](status S) S {
	if status < 0 {
		panic(failure{lastError()})
	}
	return status
}

// own closes a handle when the scope ends.
func (s *scope) own(handle id) id {
	must(handle)
	s.cleanups = append(s.cleanups, func() { C.H5Idec_ref(handle) })
	return handle
}

func (s *scope) properties(class uint32) id { return s.own(C.new_properties(class)) }

// allocate returns zeroed C memory, which may hold the pointers that the library puts there.
func (s *scope) allocate(size int) unsafe.Pointer {
	block := C.calloc(C.size_t(size+1), 1)
	if block == nil {
		fail("out of memory")
	}
	s.cleanups = append(s.cleanups, func() { C.free(block) })
	return block
}

func (s *scope) text(text string) *C.char {
	block := s.allocate(len(text))
	copy(bytesAt(block, len(text)), text)
	return (*C.char)(block)
}

func bytesAt(block unsafe.Pointer, size int) []byte { return unsafe.Slice((*byte)(block), size) }

func address(data []byte) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(data)) }

// sizes passes extents, among which Unlimited has the same bits on both sides.
func sizes(dims []int64) *C.hsize_t { return (*C.hsize_t)(unsafe.Pointer(unsafe.SliceData(dims))) }

// encoded calls one of the library's encoders, first for the size.
func encoded(encode func(out unsafe.Pointer, size *C.size_t) C.herr_t) []byte {
	var size C.size_t
	must(encode(nil, &size))
	data := make([]byte, size)
	must(encode(address(data), &size))
	return data
}

func flag(set bool) C.int {
	if set {
		return 1
	}
	return 0
}

// stubs lists the filters that are registered only so that their chunks can be written as they are.
var stubs = map[int]bool{}

func available(filter int) bool {
	return filter != MeshzFilter && !stubs[filter] && C.H5Zfilter_avail(C.H5Z_filter_t(filter)) > 0
}

// FilterAvailable reports whether the library can run a filter.
func FilterAvailable(filter int) (ok bool) {
	_ = call(func(*scope) { ok = available(filter) })
	return ok
}

// LoadsPlugin reports whether the library finds the meshz filter in a plugin folder, in a process that has not yet written one.
func LoadsPlugin(folder string) (ok bool) {
	_ = call(func(s *scope) {
		must(C.H5PLprepend(s.text(folder)))
		ok = !stubs[MeshzFilter] && C.H5Zfilter_avail(MeshzFilter) > 0
	})
	return ok
}

// Version returns the version of the library in use.
func Version() string {
	var major, minor, release C.uint
	_ = call(func(*scope) { C.H5get_libversion(&major, &minor, &release) })
	return fmt.Sprintf("%d.%d.%d", major, minor, release)
}

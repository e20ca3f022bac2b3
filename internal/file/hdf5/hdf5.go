// Package hdf5 binds the parts of libhdf5 that meshz needs: it reads and writes a tree, and the values of its datasets.
package hdf5

// #cgo pkg-config: hdf5
// #cgo CFLAGS: -DH5_USE_110_API -DH5Oget_info_vers=1
// #include "binding.h"
import "C"

import (
	"fmt"
	"runtime"
	"slices"
	"sync"
	"syscall"
	"unsafe"
)

type id = C.hid_t

// scope owns the handles and C memory of one call.
type scope struct {
	handles []id
	blocks  []unsafe.Pointer
}

// library lets one thread at a time into the library, which may not be thread-safe.
var library sync.Mutex

var start = sync.OnceFunc(func() {
	// These fail only with no memory left, which the first call then reports.
	C.register_own_filters()
	C.register_array_conversion()
})

// call runs work in the library, and turns its failure into an error. The work must not use call.
func call(work func(s *scope)) error {
	library.Lock()
	defer library.Unlock()
	// The library keeps its error stack, and silences it, thread by thread.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	C.enter_library()
	start()
	return attempt(work)
}

// within runs work in a scope of its own.
func within(work func(s *scope)) {
	var s scope
	defer func() {
		for _, handle := range slices.Backward(s.handles) {
			C.H5Idec_ref(handle)
		}
		for _, block := range s.blocks {
			C.free(block)
		}
	}()
	work(&s)
}

// own closes a handle when the scope ends.
func (s *scope) own(handle id) id {
	s.handles = append(s.handles, must(handle))
	return handle
}

// closeNow closes an owned handle early, and unlike the end of the scope reports a failure.
func (s *scope) closeNow(handle id) {
	s.handles = slices.DeleteFunc(s.handles, func(other id) bool { return other == handle })
	must(C.H5Idec_ref(handle))
}

func (s *scope) properties(class uint32) id { return s.own(C.new_properties(class)) }

// allocate returns zeroed C memory, which may hold the pointers that the library puts there.
func (s *scope) allocate(size int) unsafe.Pointer {
	block := C.calloc(C.size_t(size+1), 1)
	if block == nil {
		panic(failure{syscall.ENOMEM})
	}
	s.blocks = append(s.blocks, block)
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

// Version returns the version of the library in use.
func Version() (text string) {
	_ = call(func(*scope) { text = version() })
	return text
}

func version() string {
	var major, minor, release C.uint
	C.H5get_libversion(&major, &minor, &release)
	return fmt.Sprintf("%d.%d.%d", major, minor, release)
}

// TuneMalloc gives the library's many small blocks huge pages. Call it before anything else.
// It is for programs, since it affects the whole process.
func TuneMalloc() { C.tune_malloc() }

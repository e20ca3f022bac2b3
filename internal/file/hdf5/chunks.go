package hdf5

// #include "binding.h"
import "C"

import (
	"errors"
	"slices"

	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// Chunk is a chunk as it is stored.
type Chunk = tree.Chunk

// ReadChunk returns the chunk that starts at a place, in memory from allocate.
//
// It has no data if it was not found. The library fails alike for a chunk that was never written and for a damaged
// index, so the caller must tell them apart: by Read, or by CountChunks.
func (f *File) ReadChunk(object *tree.Object, start []int64, allocate func(int) []byte) (chunk Chunk, err error) {
	err = call(func(s *scope) {
		handle := f.dataset(s, object)
		var size C.hsize_t
		if !found(C.H5Dget_chunk_storage_size(handle, sizes(start), &size)) || size == 0 {
			return
		}
		if uint64(size) > uint64(f.size) {
			if len(object.Storage.Filters) == 0 {
				return // the size is that of any chunk, and this one cannot be there
			}
			fail("a chunk claims %d bytes, more than the file has", size)
		}
		data := allocate(int(size))
		var skipped C.uint32_t
		if found(C.H5Dread_chunk(handle, C.H5P_DEFAULT, sizes(start), &skipped, address(data))) {
			chunk = Chunk{Data: data, Skipped: uint32(skipped)}
		}
	})
	return chunk, err
}

// LocateChunk returns where in the file a chunk is, or no size if that is not sure.
func (f *File) LocateChunk(object *tree.Object, start []int64) (at, size int64, err error) {
	// Releases of the library differ on whether places count the user block. See Unswizzle for the rest.
	isSwizzled := slices.Index(object.Space.MaxDims, tree.Unlimited) > 0
	if f.UserBlock > 0 || object.Storage.Layout != tree.Chunked || isSwizzled {
		return 0, 0, nil
	}

	err = call(func(s *scope) {
		var place C.haddr_t
		var bytes C.hsize_t
		var skipped C.uint
		status := C.H5Dget_chunk_info_by_coord(f.dataset(s, object), sizes(start), &skipped, &place, &bytes)
		if found(status) && skipped == 0 && uint64(bytes) <= uint64(f.size) && uint64(place) <= uint64(f.size) {
			at, size = int64(place), int64(bytes)
		}
	})
	return at, size, err
}

// found reports whether a look-up succeeded, and fails only if the disk did.
func found(status C.herr_t) bool {
	if status >= 0 {
		return true
	}
	if err := lastError(); !errors.Is(err, problem.ErrCorrupt) && !errors.Is(err, problem.ErrUnsupported) {
		panic(failure{err})
	}
	return false
}

// WriteChunk stores a chunk as it is.
func (f *File) WriteChunk(object *tree.Object, start []int64, chunk Chunk) error {
	return call(func(s *scope) {
		handle := f.dataset(s, object)
		write := func(data []byte) {
			skipped := C.uint32_t(chunk.Skipped)
			must(C.H5Dwrite_chunk(handle, C.H5P_DEFAULT, skipped, sizes(start), C.size_t(len(data)), address(data)))
		}
		// Over a chunk of the same size, the library keeps the old record of which filters were skipped.
		mayBeThere := object.Storage.AllocTime == C.H5D_ALLOC_TIME_EARLY || HasForeignFilter(object)
		if mayBeThere && len(object.Storage.Filters) > 0 {
			var size C.hsize_t
			if found(C.H5Dget_chunk_storage_size(handle, sizes(start), &size)) && int(size) == len(chunk.Data) {
				write(make([]byte, size+1))
			}
		}
		write(chunk.Data)
	})
}

// CountChunks returns how many chunks of a dataset are stored. A dataset in one piece has one, or none.
func (f *File) CountChunks(object *tree.Object) (count int, err error) {
	err = call(func(s *scope) {
		handle := f.dataset(s, object)
		if object.Storage.Layout == tree.Chunked {
			var chunks C.hsize_t
			must(C.H5Dget_num_chunks(handle, s.own(C.H5Dget_space(handle)), &chunks))
			count = int(chunks)
			return
		}
		var status C.H5D_space_status_t
		must(C.H5Dget_space_status(handle, &status))
		if status != C.H5D_SPACE_STATUS_NOT_ALLOCATED {
			count = 1
		}
	})
	return count, err
}

// ListChunks returns where the library says that the first chunks of a dataset start. See Unswizzle.
// It takes quadratic time.
func (f *File) ListChunks(object *tree.Object, count int) (starts [][]int64, err error) {
	err = call(func(s *scope) {
		handle := f.dataset(s, object)
		space := s.own(C.H5Dget_space(handle))
		for i := range C.hsize_t(count) {
			start := make([]int64, len(object.Space.Dims))
			must(C.H5Dget_chunk_info(handle, space, i, sizes(start), nil, nil, nil))
			starts = append(starts, start)
		}
	})
	return starts, err
}

// Unswizzle corrects a place from ListChunks for the index that HDF5 1.10 gives a dataset with one unlimited axis.
// That index numbers the chunks with the unlimited axis slowest, but the library lists them as if it had not moved.
func Unswizzle(object *tree.Object, listed []int64) []int64 {
	unlimited := slices.Index(object.Space.MaxDims, tree.Unlimited)
	if unlimited < 0 {
		return listed
	}
	chunk := object.Storage.Chunk
	across := func(axis int) int64 { return max((object.Space.MaxDims[axis]+chunk[axis]-1)/chunk[axis], 1) }
	number := listed[unlimited] / chunk[unlimited]
	for axis := unlimited + 1; axis < len(chunk); axis++ {
		number = number*across(axis) + listed[axis]/chunk[axis]
	}
	start := make([]int64, len(chunk))
	for axis := range slices.Backward(chunk) {
		if axis != unlimited {
			start[axis] = number % across(axis) * chunk[axis]
			number /= across(axis)
		}
	}
	start[unlimited] = number * chunk[unlimited]
	return start
}

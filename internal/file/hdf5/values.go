package hdf5

// #include "binding.h"
import "C"

import (
	"slices"
	"unsafe"

	"meshz/internal/file/tree"
)

// dataset is an open dataset. Only the few used last stay open, since each has a chunk cache.
type dataset struct {
	path string
	id   id
}

const (
	openDatasets = 3
	chunkCache   = 128 << 20
)

func (f *File) dataset(s *scope, object *tree.Object) id {
	if i := slices.IndexFunc(f.recent, func(d dataset) bool { return d.path == object.Path }); i >= 0 {
		return f.recent[i].id
	}
	if len(f.recent) == openDatasets {
		oldest := f.recent[0]
		f.recent = f.recent[1:]
		must(C.H5Dclose(oldest.id))
	}
	list := s.properties(C.DATASET_ACCESS)
	chunkBytes := tree.Product(object.Storage.Chunk) * int64(object.Type.Size)
	must(C.H5Pset_chunk_cache(list, 4099, C.size_t(max(chunkCache, chunkBytes)), 1))
	handle := must(C.H5Dopen2(f.id, s.text(object.Path), list))
	f.recent = append(f.recent, dataset{object.Path, handle})
	return handle
}

// transfer moves a box of values in the dataset's own type, so that the library converts nothing.
func (f *File) transfer(object *tree.Object, box tree.Box, move func(s *scope, dataset, kind, memory, file id)) error {
	return call(func(s *scope) {
		handle := f.dataset(s, object)
		file := s.own(C.H5Dget_space(handle))
		if len(box.Count) > 0 {
			must(C.H5Sselect_hyperslab(file, C.H5S_SELECT_SET, sizes(box.Start), nil, sizes(box.Count), nil))
		}
		move(s, handle, s.own(C.H5Dget_type(handle)), s.space(tree.Fixed(box.Count...)), file)
	})
}

// Read reads a box of a dataset with a flat type.
func (f *File) Read(object *tree.Object, box tree.Box, data []byte) error {
	return f.transfer(object, box, func(_ *scope, dataset, kind, memory, file id) {
		must(C.H5Dread(dataset, kind, memory, file, C.H5P_DEFAULT, address(data)))
	})
}

// ReadPacked reads a box of a dataset with any type.
func (f *File) ReadPacked(object *tree.Object, box tree.Box) (data []byte, err error) {
	err = f.transfer(object, box, func(s *scope, dataset, kind, memory, file id) {
		data = f.receive(s, kind, box.Len(), func(values unsafe.Pointer) C.herr_t {
			return C.H5Dread(dataset, kind, memory, file, C.H5P_DEFAULT, values)
		})
	})
	return data, err
}

// Write writes a box of packed values.
func (f *File) Write(object *tree.Object, box tree.Box, data []byte) error {
	return f.transfer(object, box, func(s *scope, dataset, kind, memory, file id) {
		values := address(data)
		if object.Type.Indirect {
			values = f.send(s, kind, box.Len(), data)
		}
		must(C.H5Dwrite(dataset, kind, memory, file, C.H5P_DEFAULT, values))
	})
}

// Chunk is a chunk as it is stored.
type Chunk struct {
	Data []byte
	// Skipped has a bit for each filter that was not applied.
	Skipped uint32
}

// ReadChunk returns the chunk that starts at a place, in memory from allocate. It has no data if it was never written.
func (f *File) ReadChunk(object *tree.Object, start []int64, allocate func(int) []byte) (chunk Chunk, err error) {
	err = call(func(s *scope) {
		handle := f.dataset(s, object)
		var size C.hsize_t
		if C.H5Dget_chunk_storage_size(handle, sizes(start), &size) < 0 {
			// This fails for an absent chunk as it does for a damaged index. The slower call tells them apart.
			var at C.haddr_t
			must(C.H5Dget_chunk_info_by_coord(handle, sizes(start), nil, &at, &size))
		}
		if int64(size) > f.size || int64(size) < 0 {
			fail("a chunk claims %d bytes, more than the file has", size)
		}
		if size > 0 {
			chunk.Data = allocate(int(size))
			var skipped C.uint32_t
			must(C.H5Dread_chunk(handle, C.H5P_DEFAULT, sizes(start), &skipped, address(chunk.Data)))
			chunk.Skipped = uint32(skipped)
		}
	})
	return chunk, err
}

// WriteChunk stores a chunk as it is.
func (f *File) WriteChunk(object *tree.Object, start []int64, chunk Chunk) error {
	return call(func(s *scope) {
		must(C.H5Dwrite_chunk(f.dataset(s, object), C.H5P_DEFAULT, C.uint32_t(chunk.Skipped), sizes(start), C.size_t(len(chunk.Data)), address(chunk.Data)))
	})
}

// WrittenChunks returns where the stored chunks of a dataset start.
func (f *File) WrittenChunks(object *tree.Object) (starts [][]int64, err error) {
	err = call(func(s *scope) {
		handle := f.dataset(s, object)
		space := s.own(C.H5Dget_space(handle))
		var count C.hsize_t
		must(C.H5Dget_num_chunks(handle, space, &count))
		for i := range count {
			start := make([]int64, len(object.Space.Dims))
			must(C.H5Dget_chunk_info(handle, space, i, sizes(start), nil, nil, nil))
			starts = append(starts, start)
		}
	})
	return starts, err
}

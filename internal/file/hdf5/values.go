package hdf5

// #include "binding.h"
import "C"

import (
	"slices"
	"unsafe"

	"meshz/internal/file/tree"
	"meshz/internal/support/memory"
)

// Only the few datasets used last stay open, since each has a chunk cache.
var roomForDatasets = memory.Room{Items: 3}

const chunkCache = 128 << 20

func (f *File) dataset(s *scope, object *tree.Object) id {
	if handle, isOpen := f.datasets.Get(object.Path); isOpen {
		return handle
	}
	closeDatasets(f.datasets.MakeRoom(0, roomForDatasets))
	chunkBytes := tree.Product(object.Storage.Chunk) * int64(object.Type.Size)
	handle := f.openDataset(s, object, max(chunkCache, chunkBytes))
	f.datasets.Put(object.Path, handle, 0, roomForDatasets)
	return handle
}

// closeDatasets closes them all, even after one has failed.
func closeDatasets(handles []id) {
	var first error
	for _, handle := range slices.Backward(handles) {
		if C.H5Dclose(handle) < 0 && first == nil {
			first = lastError()
		}
	}
	if first != nil {
		panic(failure{first})
	}
}

// CloseDatasets makes the library forget what it knows of their chunks. HDF5 1.10 may otherwise read fill
// for one that WriteChunk has just stored.
func (f *File) CloseDatasets() error {
	return call(func(*scope) { closeDatasets(f.datasets.Clear()) })
}

// datasetFor opens a dataset for just one box where a cache would only cost time: for large chunks that are wanted
// whole, and for a glance into plain ones, which a cache would read whole.
func (f *File) datasetFor(s *scope, object *tree.Object, box tree.Box) id {
	const largeChunk, glance = 1 << 18, 1 << 10
	values := tree.Product(object.Storage.Chunk)
	_, isOpen := f.datasets.Get(object.Path)
	switch {
	case isOpen || values < largeChunk:
	case object.IsWholeChunks(box):
		return s.own(f.openDataset(s, object, values*int64(object.Type.Size)))
	case len(object.Storage.Filters) == 0 && glance*box.Len() < values:
		return s.own(f.openDataset(s, object, 0))
	}
	return f.dataset(s, object)
}

func (f *File) openDataset(s *scope, object *tree.Object, cacheBytes int64) id {
	list := s.properties(C.DATASET_ACCESS)
	must(C.H5Pset_chunk_cache(list, 4099, C.size_t(cacheBytes), 1))
	return must(C.H5Dopen2(f.id, s.text(object.Path), list))
}

// transfer moves a box of values in the dataset's own type, so that the library converts nothing.
func (f *File) transfer(object *tree.Object, box tree.Box, move func(s *scope, dataset, kind, memory, file id)) error {
	return call(func(s *scope) {
		handle := f.datasetFor(s, object, box)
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

// ReadSerial reads a box of a dataset with any type.
func (f *File) ReadSerial(object *tree.Object, box tree.Box) (data []byte, err error) {
	err = f.transfer(object, box, func(s *scope, dataset, kind, memory, file id) {
		data = f.receive(s, kind, box.Len(), false, func(values unsafe.Pointer) C.herr_t {
			return C.H5Dread(dataset, kind, memory, file, C.H5P_DEFAULT, values)
		})
	})
	return data, err
}

// Write writes a box of values in serial form.
func (f *File) Write(object *tree.Object, box tree.Box, data []byte) error {
	return f.transfer(object, box, func(s *scope, dataset, kind, memory, file id) {
		refuseStubs(object)
		values := address(data)
		if object.Type.Indirect {
			values = f.send(s, kind, box.Len(), data)
		}
		must(C.H5Dwrite(dataset, kind, memory, file, C.H5P_DEFAULT, values))
	})
}

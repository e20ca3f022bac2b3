package hdf5

// #include "binding.h"
import "C"

import (
	"fmt"
	"slices"

	"meshz/internal/file/tree"
)

// A plugin's filter may fail on a chunk that it cannot shrink, and some then destroy the chunk. So such filters never
// run in the file that is being written. They run in a trial dataset of one chunk in memory, where that does no harm.

// trial is the one for the dataset at a path.
type trial struct {
	path    string
	dataset id
}

// HasForeignFilter reports whether a dataset's chunks must go through FilterChunk.
func HasForeignFilter(object *tree.Object) bool {
	return slices.ContainsFunc(object.Storage.Filters, isForeign)
}

// FilterChunk returns the values of a whole chunk as they are to be stored. Where a filter fails they stay as they
// are, and the chunk says so, which every reader honours.
func (f *File) FilterChunk(object *tree.Object, values []byte) (chunk Chunk, err error) {
	err = call(func(s *scope) {
		refuseStubs(object)
		dataset := f.trialFor(s, object)
		kind := s.own(C.H5Dget_type(dataset))
		if !found(C.H5Dwrite(dataset, kind, C.H5S_ALL, C.H5S_ALL, C.H5P_DEFAULT, address(values))) {
			chunk = Chunk{Data: values, Skipped: 1<<len(object.Storage.Filters) - 1}
			return
		}
		origin := sizes(make([]int64, len(object.Storage.Chunk)))
		var size C.hsize_t
		var skipped C.uint32_t
		must(C.H5Dget_chunk_storage_size(dataset, origin, &size))
		chunk.Data = make([]byte, size)
		must(C.H5Dread_chunk(dataset, C.H5P_DEFAULT, origin, &skipped, address(chunk.Data)))
	})
	return chunk, err
}

func (f *File) trialFor(s *scope, object *tree.Object) id {
	if f.trial.path == object.Path {
		return f.trial.dataset
	}
	f.closeTrial()
	inMemory := access(s)
	must(C.H5Pset_fapl_core(inMemory, 1<<20, false))
	// The file lasts until its dataset is closed.
	file := s.own(C.create_file(s.text(fmt.Sprintf("/dev/null/trial %p", f)), C.H5P_DEFAULT, inMemory))

	storage := tree.Storage{Layout: tree.Chunked, Chunk: object.Storage.Chunk, FillTime: tree.FillNever}
	for _, stage := range object.Storage.Filters {
		stage.Optional = false // or the library would go on with a chunk that the filter has destroyed
		storage.Filters = append(storage.Filters, stage)
	}
	unnamed := *object.Type
	unnamed.Named = ""
	kind := f.build(s, &unnamed)
	uncached := s.properties(C.DATASET_ACCESS)
	must(C.H5Pset_chunk_cache(uncached, 0, 0, 1))
	dataset := s.createKeepingParameters(object, f.storageProperties(s, storage, kind), func(list id) id {
		return s.own(C.H5Dcreate_anon(file, kind, s.space(tree.Fixed(storage.Chunk...)), list, uncached))
	})
	must(C.H5Iinc_ref(dataset))
	f.trial = trial{object.Path, dataset}
	return dataset
}

func (f *File) closeTrial() {
	if f.trial.dataset > 0 {
		C.H5Idec_ref(f.trial.dataset) // it holds nothing that is wanted
	}
	f.trial = trial{}
}

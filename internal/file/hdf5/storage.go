package hdf5

// #include "binding.h"
import "C"

import (
	"unsafe"

	"meshz/internal/file/fault"
	"meshz/internal/file/tree"
)

// readStorage describes a dataset's creation properties.
func (f *File) readStorage(s *scope, list, kind id, rank int) tree.Storage {
	var storage tree.Storage
	switch layout := must(C.H5Pget_layout(list)); {
	case layout == C.H5D_VIRTUAL || must(C.H5Pget_external_count(list)) > 0:
		storage.Layout = tree.Elsewhere
		storage.Properties = encoded(
			func(out unsafe.Pointer, size *C.size_t) C.herr_t { return C.encode_properties(list, out, size) },
		)
		storage.Sources = readSources(s, list, layout)
		return storage
	case layout == C.H5D_CHUNKED:
		storage.Layout = tree.Chunked
		storage.Chunk = make([]int64, rank)
		must(C.H5Pget_chunk(list, C.int(rank), sizes(storage.Chunk)))
		var options C.uint
		must(C.H5Pget_chunk_opts(list, &options))
		storage.RawEdges = options&C.H5D_CHUNK_DONT_FILTER_PARTIAL_CHUNKS != 0 && !fault.Injected(fault.FilterEdges)
	case layout == C.H5D_COMPACT:
		storage.Layout = tree.Compact
	default:
		storage.Layout = tree.Contiguous
	}
	storage.Filters = readFilters(list)

	var defined C.H5D_fill_value_t
	var fillTime C.H5D_fill_time_t
	var allocTime C.H5D_alloc_time_t
	must(C.H5Pfill_value_defined(list, &defined))
	must(C.H5Pget_fill_time(list, &fillTime))
	must(C.H5Pget_alloc_time(list, &allocTime))
	storage.NoFill = defined == C.H5D_FILL_VALUE_UNDEFINED
	storage.FillTime = int(fillTime)
	storage.AllocTime = int(allocTime)
	if defined == C.H5D_FILL_VALUE_USER_DEFINED {
		read := func(memory unsafe.Pointer) C.herr_t { return C.H5Pget_fill_value(list, kind, memory) }
		storage.Fill = f.receive(s, kind, 1, false, read)
	}
	return storage
}

// readSources names where the values of a virtual or external dataset are.
func readSources(s *scope, list id, layout C.H5D_layout_t) (sources []tree.Source) {
	const longest = 4096
	file := (*C.char)(s.allocate(longest))
	dataset := (*C.char)(s.allocate(longest))
	for i := range C.uint(must(C.H5Pget_external_count(list))) {
		var size C.hsize_t
		must(C.H5Pget_external(list, i, longest, file, nil, &size))
		sources = append(sources, tree.Source{File: C.GoString(file), Size: uint64(size)})
	}
	var mappings C.size_t
	if layout == C.H5D_VIRTUAL {
		must(C.H5Pget_virtual_count(list, &mappings))
	}
	for i := range mappings {
		must(C.H5Pget_virtual_filename(list, i, file, longest))
		must(C.H5Pget_virtual_dsetname(list, i, dataset, longest))
		sources = append(sources, tree.Source{File: C.GoString(file), Dataset: C.GoString(dataset)})
	}
	return sources
}

// storageProperties is the inverse of readStorage.
func (f *File) storageProperties(s *scope, storage tree.Storage, kind id) id {
	if storage.Layout == tree.Elsewhere {
		if storage.Properties == nil {
			fail("a dataset has no layout")
		}
		return s.own(C.H5Pdecode(address(storage.Properties)))
	}
	list := s.properties(C.DATASET_CREATE)
	switch storage.Layout {
	case tree.Chunked:
		must(C.H5Pset_chunk(list, C.int(len(storage.Chunk)), sizes(storage.Chunk)))
		if storage.RawEdges {
			must(C.H5Pset_chunk_opts(list, C.H5D_CHUNK_DONT_FILTER_PARTIAL_CHUNKS))
		}
	case tree.Compact:
		must(C.H5Pset_layout(list, C.H5D_COMPACT))
	}
	setFilters(list, storage.Filters)
	if storage.NoFill {
		must(C.H5Pset_fill_value(list, kind, nil))
	} else if storage.Fill != nil {
		must(C.H5Pset_fill_value(list, kind, f.send(s, kind, 1, storage.Fill)))
	}
	must(C.H5Pset_fill_time(list, C.H5D_fill_time_t(storage.FillTime)))
	must(C.H5Pset_alloc_time(list, C.H5D_alloc_time_t(storage.AllocTime)))
	return list
}

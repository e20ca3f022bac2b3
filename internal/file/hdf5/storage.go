package hdf5

// #include "binding.h"
import "C"

import (
	"slices"
	"unsafe"

	"meshz/internal/file/tree"
)

// readStorage describes a dataset's creation properties.
func (f *File) readStorage(s *scope, list, kind id, rank int) tree.Storage {
	var storage tree.Storage
	switch layout := must(C.H5Pget_layout(list)); {
	case layout == C.H5D_VIRTUAL || C.H5Pget_external_count(list) > 0:
		storage.Layout = tree.Elsewhere
		storage.Properties = encoded(func(out unsafe.Pointer, size *C.size_t) C.herr_t { return C.encode_properties(list, out, size) })
		return storage
	case layout == C.H5D_CHUNKED:
		storage.Layout, storage.Chunk = tree.Chunked, make([]int64, rank)
		must(C.H5Pget_chunk(list, C.int(rank), sizes(storage.Chunk)))
	case layout == C.H5D_COMPACT:
		storage.Layout = tree.Compact
	default:
		storage.Layout = tree.Contiguous
	}
	for i := range C.uint(must(C.H5Pget_nfilters(list))) {
		var flags C.uint
		values := make([]uint32, 256)
		count := C.size_t(len(values))
		filter := must(C.H5Pget_filter2(list, i, &flags, &count, (*C.uint)(&values[0]), 0, nil, nil))
		if int(count) > len(values) {
			fail("filter %d has %d parameters, more than meshz can copy", filter, count)
		}
		storage.Filters = append(storage.Filters, tree.Filter{ID: int(filter), Optional: flags&C.H5Z_FLAG_OPTIONAL != 0, Values: slices.Clone(values[:count])})
	}

	var defined C.H5D_fill_value_t
	var fillTime C.H5D_fill_time_t
	var allocTime C.H5D_alloc_time_t
	must(C.H5Pfill_value_defined(list, &defined))
	must(C.H5Pget_fill_time(list, &fillTime))
	must(C.H5Pget_alloc_time(list, &allocTime))
	storage.NoFill, storage.FillTime, storage.AllocTime = defined == C.H5D_FILL_VALUE_UNDEFINED, int(fillTime), int(allocTime)
	if defined == C.H5D_FILL_VALUE_USER_DEFINED {
		storage.Fill = f.receive(s, kind, 1, func(memory unsafe.Pointer) C.herr_t { return C.H5Pget_fill_value(list, kind, memory) })
	}
	return storage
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
	case tree.Compact:
		must(C.H5Pset_layout(list, C.H5D_COMPACT))
	}
	for _, filter := range storage.Filters {
		if !available(filter.ID) && !stubs[filter.ID] {
			must(C.register_stub(C.H5Z_filter_t(filter.ID)))
			stubs[filter.ID] = true
		}
		flags := C.uint(flag(filter.Optional)) * C.H5Z_FLAG_OPTIONAL
		must(C.H5Pset_filter(list, C.H5Z_filter_t(filter.ID), flags, C.size_t(len(filter.Values)), (*C.uint)(unsafe.SliceData(filter.Values))))
	}
	if storage.NoFill {
		must(C.H5Pset_fill_value(list, kind, nil))
	} else if storage.Fill != nil {
		must(C.H5Pset_fill_value(list, kind, f.send(s, kind, 1, storage.Fill)))
	}
	must(C.H5Pset_fill_time(list, C.H5D_fill_time_t(storage.FillTime)))
	must(C.H5Pset_alloc_time(list, C.H5D_alloc_time_t(storage.AllocTime)))
	return list
}

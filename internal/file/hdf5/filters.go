package hdf5

// #include "binding.h"
import "C"

import (
	"math"
	"slices"
	"unsafe"

	"meshz/internal/file/fault"
	"meshz/internal/file/filter"
	"meshz/internal/file/tree"
)

// MeshzFilter is the id under which compressed chunks are stored.
const MeshzFilter = C.MESHZ_FILTER

// stubs lists the filters that are registered only so that their chunks can be written as they are.
var stubs = map[int]bool{}

func available(id int) bool { return !stubs[id] && must(C.H5Zfilter_avail(C.H5Z_filter_t(id))) > 0 }

// FilterAvailable reports whether the library can run a filter. One that fails to load cannot be run.
func FilterAvailable(id int) (ok bool) {
	_ = call(func(*scope) { ok = available(id) })
	return ok
}

// FilterEncodes reports whether the library can also write under a filter.
func FilterEncodes(id int) (ok bool) {
	_ = call(func(*scope) {
		var abilities C.uint
		if available(id) {
			must(C.H5Zget_filter_info(C.H5Z_filter_t(id), &abilities))
		}
		ok = abilities&C.H5Z_FILTER_CONFIG_ENCODE_ENABLED != 0
	})
	return ok
}

// LoadsPlugin reports whether the library finds the meshz filter in a plugin folder.
// It works only in a process that has no file open under that filter.
func LoadsPlugin(folder string) (ok bool) {
	_ = call(func(s *scope) {
		must(C.H5PLprepend(s.text(folder)))
		must(C.H5Zunregister(MeshzFilter))
		ok = C.H5Zfilter_avail(MeshzFilter) > 0
		must(C.register_own_filters())
	})
	return ok
}

// DefaultPluginPath is where the library looks for plugins unless HDF5_PLUGIN_PATH is set.
const DefaultPluginPath = C.H5_DEFAULT_PLUGINDIR

func readFilters(list id) (filters []tree.Filter) {
	for i := range C.uint(must(C.H5Pget_nfilters(list))) {
		var flags C.uint
		values := make([]uint32, C.MOST_PARAMETERS)
		count := C.size_t(len(values))
		var name [1024]C.char
		room := C.size_t(len(name))
		number := must(C.H5Pget_filter2(list, i, &flags, &count, (*C.uint)(&values[0]), room, &name[0], nil))
		if int(count) > len(values) {
			refuse("filter %d has %d parameters, more than meshz can copy", number, count)
		}
		optional := flags&C.H5Z_FLAG_OPTIONAL != 0
		filters = append(filters, tree.Filter{
			ID: int(number), Optional: optional, Values: slices.Clone(values[:count]), Name: C.GoString(&name[0]),
		})
	}
	return filters
}

func setFilters(list id, filters []tree.Filter) {
	for _, f := range filters {
		if !available(f.ID) && !stubs[f.ID] {
			// The library writes a filter's name as it is registered, so this one is never freed.
			must(C.register_stub(C.H5Z_filter_t(f.ID), C.CString(f.Name)))
			stubs[f.ID] = true
		}
		flags := C.uint(flag(f.Optional)) * C.H5Z_FLAG_OPTIONAL
		values := (*C.uint)(unsafe.SliceData(f.Values))
		must(C.H5Pset_filter(list, C.H5Z_filter_t(f.ID), flags, C.size_t(len(f.Values)), values))
	}
}

// createKeepingParameters creates a dataset whose filters have exactly the parameters in a list. See with_guard.
func (s *scope) createKeepingParameters(object *tree.Object, list id, create func(list id) id) id {
	mayRewrite := func(f tree.Filter) bool { return isForeign(f) || object.Type.Indirect }
	if !slices.ContainsFunc(object.Storage.Filters, mayRewrite) || fault.Injected(fault.RewriteParameters) {
		return create(list)
	}
	dataset := create(s.own(C.with_guard(list)))
	if C.guard_has_run() != 0 {
		return dataset
	}
	// Before 2.1, the library asks no filter for its parameters where the values are lists or strings.
	s.closeNow(dataset)
	return create(list)
}

func refuseStubs(object *tree.Object) {
	for _, stage := range object.Storage.Filters {
		if stubs[stage.ID] {
			refuse("%s cannot be written, since its filter %d is not installed", object.Path, stage.ID)
		}
	}
}

func isForeign(f tree.Filter) bool { return !filter.IsOwn(f.ID) && f.ID != MeshzFilter }

// filterChunk runs one of our own filters for the library. It returns the size of the result, or zero.
// Under meshz's it handles only the chunks that other tools write, since a lossy one needs its mesh.
//
//export filterChunk
func filterChunk(id, reverse, level C.int, chunk unsafe.Pointer, size C.size_t, result *unsafe.Pointer) C.size_t {
	in := bytesAt(chunk, int(size))
	var out []byte // a failure leaves nothing
	switch {
	case id == MeshzFilter && reverse != 0:
		out, _ = filter.OpenPassThrough(in, math.MaxUint32)
	case id == MeshzFilter:
		out = filter.PassThrough(in)
	case reverse != 0:
		out, _ = filter.Unzstd(nil, in)
	default:
		out = filter.Zstd(nil, in, int(level))
	}
	if len(out) == 0 {
		return 0
	}
	*result = C.H5allocate_memory(C.size_t(len(out)), false)
	if *result == nil {
		return 0
	}
	return C.size_t(copy(bytesAt(*result, len(out)), out))
}

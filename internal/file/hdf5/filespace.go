package hdf5

// #include "binding.h"
import "C"

import "meshz/internal/file/tree"

func readFileSpace(list id) *tree.FileSpace {
	var strategy C.H5F_fspace_strategy_t
	var persist C.bool
	var threshold, pageSize C.hsize_t
	must(C.H5Pget_file_space_strategy(list, &strategy, &persist, &threshold))
	must(C.H5Pget_file_space_page_size(list, &pageSize))
	return tree.FileSpace{
		Strategy: int(strategy), Persist: bool(persist), Threshold: int64(threshold), PageSize: int64(pageSize),
	}.UnlessUsual()
}

func setFileSpace(list id, space *tree.FileSpace) {
	if space == nil {
		return
	}
	strategy := C.H5F_fspace_strategy_t(space.Strategy)
	must(C.H5Pset_file_space_strategy(list, strategy, C.bool(space.Persist), C.hsize_t(space.Threshold)))
	must(C.H5Pset_file_space_page_size(list, C.hsize_t(space.PageSize)))
}

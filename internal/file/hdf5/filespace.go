package hdf5

// #include "binding.h"
import "C"

// FileSpace is how a file hands out its space, such as in pages for an object store. Nil is the library's default.
// It is part of the manifest, so its JSON form is fixed.
type FileSpace struct {
	Strategy  int   `json:"strategy"`
	Persist   bool  `json:"persist,omitempty"`
	Threshold int64 `json:"threshold"`
	PageSize  int64 `json:"page_size"`
}

var usualFileSpace = FileSpace{Strategy: C.H5F_FSPACE_STRATEGY_FSM_AGGR, Threshold: 1, PageSize: 4096}

func readFileSpace(list id) *FileSpace {
	var strategy C.H5F_fspace_strategy_t
	var persist C.bool
	var threshold, pageSize C.hsize_t
	must(C.H5Pget_file_space_strategy(list, &strategy, &persist, &threshold))
	must(C.H5Pget_file_space_page_size(list, &pageSize))
	space := FileSpace{int(strategy), bool(persist), int64(threshold), int64(pageSize)}
	if space == usualFileSpace {
		return nil
	}
	return &space
}

func (space *FileSpace) set(list id) {
	if space == nil {
		return
	}
	strategy := C.H5F_fspace_strategy_t(space.Strategy)
	must(C.H5Pset_file_space_strategy(list, strategy, C.bool(space.Persist), C.hsize_t(space.Threshold)))
	must(C.H5Pset_file_space_page_size(list, C.hsize_t(space.PageSize)))
}

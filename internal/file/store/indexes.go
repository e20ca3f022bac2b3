package store

import (
	"errors"

	"meshz/internal/file/purehdf5"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// The chunk indexes of HDF5 1.8 have no checksums, and the library reads a chunk that has dropped out of one as fill.
// Our own reader goes through a whole index, so it is the judge, whichever reads the values.

var errIndex = problem.Corrupt("the index of its chunks is damaged")

// CheckIndex fails unless a dataset's index is in order, and has at least some number of chunks.
func (f *File) CheckIndex(o *tree.Object, least int) error {
	own, err := f.ownReader()
	if errors.Is(err, problem.ErrUnsupported) {
		return nil // another tool has added what only the library reads
	} else if err != nil {
		return err
	}

	count, err := own.CountChunks(o)
	if errors.Is(err, problem.ErrCorrupt) || err == nil && count < least || f.hasShortcut(o) && own.SkipsFilters(o) {
		return errIndex
	}

	return err
}

func (f *File) openOwnReader() (*purehdf5.File, error) {
	if own, isOwn := f.hdf5.(*purehdf5.File); isOwn {
		return own, nil
	}

	return purehdf5.Open(f.bytes, f.Size, "")
}

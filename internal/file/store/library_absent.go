//go:build !cgo

package store

import (
	"meshz/internal/file/filter"
	"meshz/internal/file/purehdf5"
	"meshz/internal/file/tree"
)

// HasLibrary is false of the build that only reads.
const HasLibrary = false

// DefaultPluginPath is where HDF5 looks for plugins unless it was built to look elsewhere.
const DefaultPluginPath = "/usr/local/hdf5/lib/plugin"

var (
	filterAvailable = purehdf5.HasFilter
	filterEncodes   = filter.IsOwn
	sameEncodedType = purehdf5.SameType
)

// LibraryVersion says that there is no library.
func LibraryVersion() string { return "none" }

// LoadsPlugin is never known to be so.
func LoadsPlugin(string) bool { return false }

func (f *File) openWithLibrary() error { return ErrNeedsLibrary }
func (f *File) createHDF5() error      { return ErrNeedsLibrary }

// These concern only the library's own work.
func isUnderForeignFilter(*tree.Object) bool           { return false }
func unswizzle(_ *tree.Object, listed []int64) []int64 { return listed }
func tuneMalloc()                                      {}

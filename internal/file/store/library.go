//go:build cgo

package store

import (
	"meshz/internal/file/hdf5"
	"meshz/internal/file/tree"
)

// HasLibrary is true of the full build, which has libhdf5.
const HasLibrary = true

// DefaultPluginPath is where the library looks for plugins unless HDF5_PLUGIN_PATH is set.
const DefaultPluginPath = hdf5.DefaultPluginPath

var (
	filterAvailable = hdf5.FilterAvailable
	filterEncodes   = hdf5.FilterEncodes
	sameEncodedType = hdf5.SameType
	unswizzle       = hdf5.Unswizzle
	tuneMalloc      = hdf5.TuneMalloc
)

// LibraryVersion returns the version of the HDF5 library in use.
func LibraryVersion() string { return hdf5.Version() }

// LoadsPlugin reports whether the library finds the meshz filter in a folder.
func LoadsPlugin(folder string) bool { return hdf5.LoadsPlugin(folder) }

func (f *File) openWithLibrary() (err error) {
	var file *hdf5.File
	if f.disk != nil {
		file, err = hdf5.Open(f.Path, f.Size, f.how.Prefix)
	} else {
		file, err = hdf5.OpenReader(f.bytes, f.Size)
	}

	if err == nil {
		f.hdf5, f.head = file, &file.Head
	}

	return err
}

func (f *File) createHDF5() error {
	format := hdf5.Format{
		Superblock: f.Superblock, UserBlock: int64(len(f.UserBlock)), FileSpace: f.FileSpace, Lean: f.Lean,
	}
	file, err := hdf5.Create(f.Path, f.Root, format)
	if err == nil {
		f.hdf5, f.writer, f.head = file, file, &file.Head
	}

	return err
}

func isUnderForeignFilter(o *tree.Object) bool { return hdf5.HasForeignFilter(o) }

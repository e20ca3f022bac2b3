// Package store opens and creates files of every container as a tree with values.
package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"sync"
	"sync/atomic"

	"meshz/internal/file/classic"
	"meshz/internal/file/hdf5"
	"meshz/internal/file/tree"
	"meshz/internal/support/memory"
	"meshz/internal/support/problem"
)

type values interface {
	Read(object *tree.Object, box tree.Box, data []byte) error
	Write(object *tree.Object, box tree.Box, data []byte) error
}

// File is an open file. Its methods are safe for concurrent use.
type File struct {
	Path string
	Size int64
	Format
	Root *tree.Object

	index   map[string]*tree.Object
	disk    *os.File // nil for a file that came from a reader
	bytes   io.ReaderAt
	prefix  string // of OpenSome
	end     int64  // as the file declares it
	values  values
	hdf5    *hdf5.File // this or classic is nil
	classic *classic.File
	closed  func() error
	served  map[string]func(tree.Box, []byte) error

	buffers       memory.Pool
	kept          keptChunks
	tallies       tallies
	unfinished    map[string]unfinished
	libraryOnly   atomic.Bool
	gathersChunks bool
}

// Open reads a file's tree. Its errors do not name the file.
func Open(path string) (*File, error) { return OpenSome(path, "") }

// OpenSome is a quick Open for those members of an HDF5 file's root whose names start with a prefix.
func OpenSome(path, prefix string) (*File, error) {
	disk, size, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	return opened(&File{Path: path, Size: size, disk: disk, bytes: disk, prefix: prefix})
}

// OpenReader is Open for a file that is only to be read, from anywhere. Its name need not be a path.
func OpenReader(name string, reader *io.SectionReader) (*File, error) {
	return opened(&File{Path: name, Size: reader.Size(), bytes: reader})
}

func opened(f *File) (*File, error) {
	f.closed = sync.OnceValue(f.release)
	if err := f.open(); err != nil {
		_ = f.Close()
		return nil, err
	}
	return f, nil
}

func (f *File) open() (err error) {
	f.Container, err = recognize(f.bytes, f.Size)
	if err != nil {
		return err
	}
	if f.Container == HDF5 {
		err = f.openHDF5()
	} else {
		err = f.openClassic()
	}
	if err != nil {
		return problem.Reading(problem.Plain(err))
	}
	f.index = f.Root.Index()
	return f.checkSizes()
}

type readOnly struct{ io.ReaderAt }

func (readOnly) WriteAt([]byte, int64) (int, error) { return 0, fs.ErrPermission }

func (f *File) openClassic() (err error) {
	f.classic, err = classic.Open(readOnly{f.bytes}, f.Size)
	if err != nil {
		return err
	}
	f.values = f.classic
	f.Root = f.classic.Tree()
	f.end = min(f.classic.End(), f.Size)
	return nil
}

func (f *File) openHDF5() (err error) {
	if f.disk != nil {
		f.hdf5, err = hdf5.Open(f.Path, f.Size, f.prefix)
	} else {
		f.hdf5, err = hdf5.OpenReader(f.bytes, f.Size)
	}
	if err != nil {
		return explainHDF5(err)
	}
	f.values = f.hdf5
	f.Root = f.hdf5.Root
	f.Superblock = f.hdf5.Superblock
	f.end = min(f.hdf5.End, f.Size)
	f.FileSpace = f.hdf5.FileSpace
	f.Container = ContainerOf(f.Root)
	f.UserBlock, err = peek(f.bytes, 0, int(min(f.hdf5.UserBlock, f.Size)))
	return err
}

// ContainerOf tells NetCDF-4 from other HDF5.
func ContainerOf(root *tree.Object) Container {
	for object := range root.All() {
		if isNetCDF(object) {
			return NetCDF4
		}
	}
	return HDF5
}

func isNetCDF(o *tree.Object) bool {
	bareDimension := o.IsScale() && !o.IsVariable()
	return bareDimension || o.Attribute("_NCProperties") != nil || o.Attribute(tree.DimensionID) != nil
}

// ErrMarkedOpen is for a file of which IsMarkedOpen is true.
var ErrMarkedOpen = problem.Busy(
	"another program has it open for writing; wait for that, or run h5clear -s if it crashed")

// explainHDF5 turns the library's reason for not opening a file into a cause and a remedy.
func explainHDF5(err error) error {
	switch text := err.Error(); {
	case !errors.Is(err, problem.ErrCorrupt):
		return err
	case strings.Contains(text, "truncated"):
		return problem.Corrupt("it is truncated; wait if it is still being written, or get it again from its source")
	case strings.Contains(text, "already open for write"):
		return ErrMarkedOpen
	case strings.Contains(text, "driver"):
		return problem.Unsupported("it is one of several files that make an HDF5 file (%v); join them with h5repart",
			err)
	}
	return fmt.Errorf("its HDF5 structure is damaged (%w); get the file again from its source", err)
}

// Stat describes the file that was opened, whatever its path leads to now.
func (f *File) Stat() (fs.FileInfo, error) { return f.disk.Stat() }

// Close finishes the file, and may be called again. For one being written, an error means that it is incomplete.
func (f *File) Close() error { return f.closed() }

func (f *File) release() (err error) {
	if f.hdf5 != nil {
		err = f.hdf5.Close()
	}
	if f.disk != nil {
		err = errors.Join(err, f.disk.Close())
	}

	return err
}

// Uncopyable says what a copy of the tree and of the values read so far would lose, if anything.
func (f *File) Uncopyable() error {
	if f.hdf5 == nil {
		return nil
	}
	return f.hdf5.Uncopyable
}

// Find returns the object at a path, following links within the file, or nil.
func (f *File) Find(path string) *tree.Object { return f.find(path, 0) }

func (f *File) find(path string, linksFollowed int) *tree.Object {
	const mostLinks = 4
	object := f.Root
	for name := range strings.SplitSeq(path, "/") {
		if name == "" || name == "." {
			continue
		}
		group := object.Path
		object = f.index[tree.Join(group, tree.NotCoordinate+name)]
		if object == nil {
			object = f.index[tree.Join(group, name)]
		}
		isLink := object != nil && (object.Kind == tree.HardLink || object.Kind == tree.SoftLink)
		if isLink && linksFollowed < mostLinks {
			target := object.Target
			if !strings.HasPrefix(target, "/") {
				target = tree.Join(group, target)
			}
			object = f.find(target, linksFollowed+1)
		}
		if object == nil {
			return nil
		}
	}
	return object
}

// At returns the object with exactly this path, or nil.
func (f *File) At(path string) *tree.Object { return f.index[path] }

// LibraryVersion returns the version of the HDF5 library in use.
func LibraryVersion() string { return hdf5.Version() }

// DefaultPluginPath is where the library looks for plugins unless HDF5_PLUGIN_PATH is set.
const DefaultPluginPath = hdf5.DefaultPluginPath

// LoadsPlugin reports whether the library finds the meshz filter in a folder.
func LoadsPlugin(folder string) bool { return hdf5.LoadsPlugin(folder) }

// FilterAdvice says how to get a filter that is missing.
const FilterAdvice = "put its plugin on HDF5_PLUGIN_PATH"

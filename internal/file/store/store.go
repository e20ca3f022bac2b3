// Package store opens and creates files of every container as a tree with values.
package store

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"sync"
	"sync/atomic"

	"meshz/internal/file/classic"
	"meshz/internal/file/purehdf5"
	"meshz/internal/file/tree"
	"meshz/internal/support/memory"
	"meshz/internal/support/problem"
)

// File is an open file. Its methods are safe for concurrent use.
type File struct {
	Path string
	Size int64
	Format
	Root *tree.Object

	index   map[string]*tree.Object
	disk    *os.File // nil for a file that came from a reader
	bytes   io.ReaderAt
	how     How
	end     int64      // as the file declares it
	hdf5    hdf5Reader // this or classic is nil
	head    *tree.Head
	writer  hdf5Writer // nil unless it is being written
	classic *classic.File
	closed  func() error
	// ownReader is only for CheckIndex.
	ownReader func() (*purehdf5.File, error)
	served    map[string]func(tree.Box, []byte) error

	buffers       memory.Pool
	kept          keptChunks
	tallies       tallies
	unfinished    map[string]unfinished
	libraryOnly   atomic.Bool
	gathersChunks bool
}

// How says how to open an HDF5 file.
type How struct {
	Reader Reader
	// Prefix, if set, takes only those members of the root whose names start so, which is quick.
	Prefix string
}

// Open reads a file's tree. Its errors do not name the file.
func Open(path string) (*File, error) { return How{}.Open(path) }

// Open is the function of that name, in some way.
func (how How) Open(path string) (*File, error) {
	disk, size, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	return opened(&File{Path: path, Size: size, disk: disk, bytes: disk, how: how})
}

// OpenReader is Open for a file that is only to be read, from anywhere. Its name need not be a path.
func (how How) OpenReader(name string, reader *io.SectionReader) (*File, error) {
	return opened(&File{Path: name, Size: reader.Size(), bytes: reader, how: how})
}

func opened(f *File) (*File, error) {
	f.closed = sync.OnceValue(f.release)
	f.ownReader = sync.OnceValues(f.openOwnReader)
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
	f.Root = f.classic.Tree()
	f.end = min(f.classic.End(), f.Size)
	return nil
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
	return f.head.Uncopyable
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

// FilterAdvice says how to get a filter that is missing.
const FilterAdvice = "put its plugin on HDF5_PLUGIN_PATH"

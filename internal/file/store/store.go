// Package store opens and creates files of every container as a tree with values.
package store

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"sync"

	"meshz/internal/file/hdf5"
	"meshz/internal/file/netcdf"
	"meshz/internal/file/tree"
)

// Container is a file format. The names are part of the manifest.
type Container string

// The containers.
const (
	CDF1    Container = "CDF-1"
	CDF2    Container = "CDF-2"
	CDF5    Container = "CDF-5"
	NetCDF4 Container = "NetCDF-4"
	HDF5    Container = "HDF5"
)

// classic returns the version of a classic container, or zero.
func (c Container) classic() int { return map[Container]int{CDF1: 1, CDF2: 2, CDF5: 5}[c] }

// Format is all that it takes to create a file like another.
type Format struct {
	Container  Container
	Superblock int
	UserBlock  []byte
	Lean       bool // see hdf5.Format
}

type values interface {
	Read(object *tree.Object, box tree.Box, data []byte) error
	Write(object *tree.Object, box tree.Box, data []byte) error
	Close() error
}

// File is an open file. Its methods are safe for concurrent use.
type File struct {
	Path string
	Size int64
	Format
	Root *tree.Object

	index  map[string]*tree.Object
	values values
	hdf5   *hdf5.File // nil for a classic file
	closed func() error
}

// ErrNotData means that a file is neither netCDF nor HDF5.
var ErrNotData = errors.New("it is not a netCDF or HDF5 file")

// Recognize returns the container that a file starts like, where HDF5 stands for NetCDF-4 too.
func Recognize(path string) (Container, error) {
	info, err := os.Stat(path)
	if err != nil {
		return "", Plain(err)
	}
	if !info.Mode().IsRegular() {
		return "", fmt.Errorf("%w, but a folder or a special file", ErrNotData)
	}
	file, err := os.Open(path)
	if err != nil {
		return "", Plain(err)
	}
	defer file.Close()
	start := make([]byte, 32)
	n, err := file.ReadAt(start, 0)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return "", Plain(err)
	case n == 0:
		return "", fmt.Errorf("%w: it is empty; check the job that wrote it", ErrNotData)
	case bytes.Contains(start, []byte("ADF Database")):
		return "", errors.New("it is CGNS in ADF form; convert it with adf2hdf, from the CGNS tools")
	case string(start[:3]) == "CDF" && start[3] < ' ':
		return Container(fmt.Sprintf("CDF-%d", start[3])), nil
	}
	for at := int64(0); at < info.Size(); at = max(512, 2*at) {
		if _, err := file.ReadAt(start[:8], at); err == nil && string(start[:8]) == "\x89HDF\r\n\x1a\n" {
			return HDF5, nil
		}
	}
	return "", fmt.Errorf("%w; check the path, and unpack it if it is an archive", ErrNotData)
}

// Plain drops the operation and path from a system error, for a message that names the file itself.
func Plain(err error) error {
	if pathError, ok := err.(*fs.PathError); ok { //nolint:errorlint // only an unwrapped one can be dropped
		return pathError.Err
	}
	return err
}

// Open reads a file's tree. Its errors do not name the file.
func Open(path string) (*File, error) {
	container, err := Recognize(path)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, Plain(err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, Plain(err)
	}
	f := &File{Path: path, Size: info.Size(), Format: Format{Container: container}}
	if container == HDF5 {
		err = f.openHDF5(file)
	} else {
		err = f.openClassic(file)
	}
	if err != nil {
		return nil, err
	}
	f.index, f.closed = f.Root.Index(), sync.OnceValue(f.values.Close)
	if err := f.checkSizes(); err != nil {
		_ = f.Close()
		return nil, err
	}
	return f, nil
}

func (f *File) openClassic(file *os.File) error {
	header, err := netcdf.ReadHeader(file, f.Size)
	if err != nil {
		return err
	}
	f.Root = header.Tree()
	if f.values, err = netcdf.Open(f.Path, header); err != nil {
		return fmt.Errorf("libnetcdf cannot open it (%w); get the file again from its source", err)
	}
	return nil
}

func (f *File) openHDF5(file *os.File) (err error) {
	if f.hdf5, err = hdf5.Open(f.Path, f.Size); err != nil {
		switch text := err.Error(); {
		case strings.Contains(text, "meshz"):
			return err
		case strings.Contains(text, "truncated"):
			return errors.New("it is truncated; wait if it is still being written, or get it again from its source")
		case strings.Contains(text, "already open for write"):
			return errors.New("another program has it open for writing; wait for that, or run h5clear -s if it crashed")
		}
		return fmt.Errorf("its HDF5 structure is damaged (%w); get the file again from its source", err)
	}
	f.values, f.Root, f.Superblock = f.hdf5, f.hdf5.Root, f.hdf5.Superblock
	f.UserBlock = make([]byte, min(f.hdf5.UserBlock, f.Size))
	if _, err := file.ReadAt(f.UserBlock, 0); err != nil {
		_ = f.hdf5.Close()
		return Plain(err)
	}
	for object := range f.Root.All() {
		if object.Attribute("_NCProperties") != nil || object.Attribute(tree.DimensionID) != nil || object.Kind == tree.Dataset && !object.IsVariable() {
			f.Container = NetCDF4
		}
	}
	return nil
}

// Create writes a tree, and leaves the file open for its values.
func Create(path string, root *tree.Object, format Format) (*File, error) {
	f := &File{Path: path, Format: format, Root: root, index: root.Index()}
	if version := format.Container.classic(); version != 0 {
		header, err := netcdf.FromTree(root, version)
		if err != nil {
			return nil, err
		}
		if f.values, err = netcdf.Create(path, header); err != nil {
			return nil, Plain(err)
		}
		f.closed = sync.OnceValue(f.values.Close)
		return f, nil
	}
	file, err := hdf5.Create(path, root, hdf5.Format{Superblock: format.Superblock, UserBlock: int64(len(format.UserBlock)), Lean: format.Lean})
	if err != nil {
		return nil, err
	}
	f.values, f.hdf5 = file, file
	f.closed = sync.OnceValue(func() error {
		if err := file.Close(); err != nil || len(format.UserBlock) == 0 {
			return err
		}
		out, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return Plain(err)
		}
		_, err = out.Write(format.UserBlock)
		return Plain(cmp.Or(err, out.Close()))
	})
	return f, nil
}

// Close finishes the file, and may be called again. For one being written, an error means that it is incomplete.
func (f *File) Close() error { return f.closed() }

// Find returns the object at a path, following links within the file, or nil.
func (f *File) Find(path string) *tree.Object { return f.find(path, 0) }

func (f *File) find(path string, links int) *tree.Object {
	object := f.Root
	for name := range strings.SplitSeq(path, "/") {
		if name == "" || name == "." {
			continue
		}
		next := f.index[tree.Join(object.Path, tree.NotCoordinate+name)]
		if next == nil {
			next = f.index[tree.Join(object.Path, name)]
		}
		if next != nil && (next.Kind == tree.HardLink || next.Kind == tree.SoftLink) && links < 4 {
			target := next.Target
			if !strings.HasPrefix(target, "/") {
				target = tree.Join(object.Path, target)
			}
			next = f.find(target, links+1)
		}
		if object = next; object == nil {
			return nil
		}
	}
	return object
}

// At returns the object with exactly this path, or nil.
func (f *File) At(path string) *tree.Object { return f.index[path] }

// CanHold fails if a container has no place for something in a tree.
func CanHold(container Container, root *tree.Object) (err error) {
	if version := container.classic(); version != 0 {
		_, err = netcdf.FromTree(root, version)
	}
	return err
}

// NeedsAllValues reports whether values that are never written would not read as fill.
func (f *File) NeedsAllValues() bool { return f.hdf5 == nil }

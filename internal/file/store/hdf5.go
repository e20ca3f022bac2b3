package store

import (
	"errors"
	"fmt"
	"strings"

	"meshz/internal/file/purehdf5"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// hdf5Reader is an open HDF5 file, under libhdf5 or under our own reader.
type hdf5Reader interface {
	Read(o *tree.Object, box tree.Box, data []byte) error
	ReadSerial(o *tree.Object, box tree.Box) ([]byte, error)
	ReadChunk(o *tree.Object, start []int64, allocate func(int) []byte) (Chunk, error)
	LocateChunk(o *tree.Object, start []int64) (at, size int64, err error)
	CountChunks(o *tree.Object) (int, error)
	ListChunks(o *tree.Object, count int) ([][]int64, error)
	Close() error
}

// hdf5Writer is one that is being written, which takes libhdf5.
type hdf5Writer interface {
	hdf5Reader
	Write(o *tree.Object, box tree.Box, data []byte) error
	WriteChunk(o *tree.Object, start []int64, chunk Chunk) error
	FilterChunk(o *tree.Object, values []byte) (Chunk, error)
	Add(o *tree.Object) error
	AddAttribute(o *tree.Object, a tree.Attribute) error
	CloseDatasets() error
	Written() (int64, error)
	RoomyHeaders() []int64
}

// Reader says what reads an HDF5 file. A build with no library always takes our own.
type Reader int

// The readers.
const (
	Library Reader = iota
	// Own lets many goroutines read at once, and leaves to the library only the files that it cannot read whole.
	Own
	// OnlyOwn never does that.
	OnlyOwn
)

// ErrNeedsLibrary is for what only a build with libhdf5 can do.
var ErrNeedsLibrary = problem.Unsupported("that needs the full build of meshz, which has the HDF5 library; " +
	"this one only reads, and restores classic netCDF files")

func (f *File) openHDF5() (err error) {
	if err = f.chooseReader(); err != nil {
		return explainHDF5(err)
	}

	f.Root, f.Superblock, f.FileSpace = f.head.Root, f.head.Superblock, f.head.FileSpace
	f.end = min(f.head.End, f.Size)
	f.Container = ContainerOf(f.Root)
	f.UserBlock, err = peek(f.bytes, 0, int(min(f.head.UserBlock, f.Size)))
	return err
}

func (f *File) chooseReader() error {
	hasChoice := HasLibrary && f.how.Reader != OnlyOwn
	if hasChoice && f.how.Reader == Library {
		return f.openWithLibrary()
	}

	own, err := purehdf5.Open(f.bytes, f.Size, f.how.Prefix)
	if hasChoice && (errors.Is(err, problem.ErrUnsupported) || err == nil && !own.ReadsAll()) {
		return f.openWithLibrary()
	}

	if err == nil {
		f.hdf5, f.head = own, &own.Head
	}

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

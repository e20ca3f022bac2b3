// Package purehdf5 reads HDF5 files with no C library. It follows the HDF5 File Format Specification, version 3.
//
// It gives the same tree and the same values as package hdf5, for all that meshz, netCDF and h5py usually write.
// It reads every structure when it opens a file, and so can then be used by many goroutines at once.
package purehdf5

import (
	"io"
	"sync"

	"meshz/internal/file/tree"
)

const signature = "\x89HDF\r\n\x1a\n"

// File is an open HDF5 file. Its methods are safe for concurrent use.
type File struct {
	tree.Head
	widths
	reader io.ReaderAt
	size   int64

	paths    map[int64]string // by address
	datasets map[string]*dataset
	shapes   map[string][]int64
	// lacks is set where some values cannot be read here.
	lacks bool

	// These serve only while it is being opened.
	headers   map[int64]*header
	visited   map[int64]bool
	allowance int64

	mutex       sync.Mutex
	collections map[int64]collection
	last        keptChunk
}

// Open reads the tree of a file of some size.
// With a prefix it takes only those members of the root whose names start so, and none of its attributes.
func Open(reader io.ReaderAt, size int64, prefix string) (*File, error) {
	const mostOverlap, leastAllowance = 8, 1 << 26
	f := &File{reader: reader, size: size, allowance: mostOverlap*size + leastAllowance}
	f.paths, f.datasets, f.shapes = map[int64]string{}, map[string]*dataset{}, map[string][]int64{}
	f.headers, f.visited = map[int64]*header{}, map[int64]bool{}
	if err := attempt(func() { f.readTree(f.readSuperblock(), prefix) }); err != nil {
		return nil, err
	}

	f.headers, f.visited = nil, nil
	return f, nil
}

// Close does nothing, since the reader is the caller's.
func (f *File) Close() error { return nil }

// ReadsAll reports whether no dataset has a filter or a layout that is beyond this reader.
func (f *File) ReadsAll() bool { return !f.lacks }

// findSuperblock leaves the addresses counting from there.
func (f *File) findSuperblock() *cursor {
	const leastUserBlock, mostBytes = 512, 160
	f.End = f.size
	for ; ; f.UserBlock = max(leastUserBlock, 2*f.UserBlock) {
		if c := f.glance(0, mostBytes); len(c.data) > len(signature) && string(c.take(len(signature))) == signature {
			return c
		}
	}
}

// readSuperblock returns the address of the root group.
func (f *File) readSuperblock() (root int64) {
	c := f.findSuperblock()
	f.Superblock = c.version("a superblock", 0, 3)
	if f.Superblock >= 2 {
		return f.readNewSuperblock(c)
	}

	c.take(4)
	f.readWidths(c)
	c.take(9 + 4*f.Superblock) // the ranks of its B-trees, and flags
	base, _, end, driver := c.place(), c.place(), c.place(), c.place()
	if driver != undefined {
		refuse("a driver that spreads it over several files")
	}

	f.setEnd(base, end)
	c.size() // the root's name
	return c.place()
}

func (f *File) readNewSuperblock(c *cursor) (root int64) {
	const beforeAddresses = 12
	f.readWidths(c)
	c = f.checked(signature, 0, int64(beforeAddresses+4*f.address))
	c.take(beforeAddresses - len(signature))
	base, extension, end, root := c.place(), c.place(), c.place(), c.place()
	f.setEnd(base, end)
	if extension != undefined {
		f.readExtension(f.header(extension))
	}

	return root
}

func (f *File) readWidths(c *cursor) {
	f.widths = widths{address: c.byte(), length: c.byte()}
	c.widths = f.widths
	if min(f.address, f.length) < 2 || max(f.address, f.length) > 8 {
		refuse("addresses of %d bytes and lengths of %d", f.address, f.length)
	}
}

// setEnd allows for a file that has been given a user block since it was written.
func (f *File) setEnd(base, end int64) {
	if f.End = end - base + f.UserBlock; f.End > f.size {
		fail("it is truncated")
	}
}

func (f *File) readExtension(h *header) {
	if h.find(driverMessage) != nil {
		refuse("a driver that spreads it over several files")
	}

	if c := h.find(fileSpaceMessage); c != nil && c.byte() == 1 {
		space := tree.FileSpace{Strategy: c.byte(), Persist: c.byte() != 0, Threshold: c.size(), PageSize: c.size()}
		f.FileSpace = space.UnlessUsual()
	}
}

package classic

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"meshz/internal/file/tree"
)

// Disk is where a file's bytes are.
type Disk interface {
	io.ReaderAt
	io.WriterAt
}

// File gives access to the values of a classic file, little-endian. Its methods are safe for concurrent use.
type File struct {
	*Header
	disk      Disk
	size      int64
	variables map[string]*Variable // by path in the tree
	writing   sync.Mutex
}

func newFile(disk Disk, size int64, h *Header) *File {
	f := &File{Header: h, disk: disk, size: size, variables: map[string]*Variable{}}
	for i := range h.Variables {
		f.variables[h.pathOf(&h.Variables[i])] = &h.Variables[i]
	}
	return f
}

// Open reads the header of a file of the given size.
func Open(disk Disk, size int64) (*File, error) {
	h, err := ReadHeader(io.NewSectionReader(disk, 0, size), size)
	if err != nil {
		return nil, err
	}
	return newFile(disk, size, h), nil
}

// Create writes all but the values into an empty file. The layout may be nil.
func Create(disk *os.File, h *Header, layout *Layout) (*File, error) {
	frame, err := h.arrange(layout)
	if err != nil {
		return nil, err
	}
	if err := disk.Truncate(frame.end); err != nil {
		return nil, err
	}
	f := newFile(disk, frame.end, h)
	return f, f.scatter(h.spareSpans(frame.end), frame.spare, Char)
}

// Read reads a box of a variable.
func (f *File) Read(object *tree.Object, box tree.Box, data []byte) error {
	v := f.variables[object.Path]
	if v == nil {
		return nil // a dimension, which has no values
	}
	err := f.gather(f.runs(v, box), data)
	v.Type.swap(data)
	return err
}

// Write writes a box of a variable.
func (f *File) Write(object *tree.Object, box tree.Box, data []byte) error {
	v := f.variables[object.Path]
	return f.scatter(f.runs(v, box), data, v.Type)
}

// Rebuilds checks that a header and a layout give this file's bytes wherever it has no value, and so would put
// every value where this file has it. It returns how many bytes from the start that accounts for.
func (f *File) Rebuilds(h *Header, layout *Layout) (accounted int64, err error) {
	frame, err := h.arrange(layout)
	if err != nil {
		return 0, err
	}
	if frame.end > f.size {
		return 0, fmt.Errorf("it would restore to %d bytes, not %d", frame.end, f.size)
	}
	onDisk := make([]byte, len(frame.spare))
	if err := f.gather(h.spareSpans(frame.end), onDisk); err != nil {
		return 0, err
	}
	if !bytes.Equal(onDisk, frame.spare) {
		return 0, errors.New("its header or its padding would not restore byte for byte")
	}
	return int64(len(frame.spare)) + h.valueBytes(), nil
}

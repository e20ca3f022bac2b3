package store

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"

	"meshz/internal/file/classic"
	"meshz/internal/file/fault"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// ClassicLayout is what a classic file has beside its tree and its values.
type ClassicLayout = classic.Layout

// ReadLayout returns the layout of a classic file. It is nil for a plain one, and for HDF5.
func (f *File) ReadLayout() (*ClassicLayout, error) {
	if f.classic == nil {
		return nil, nil
	}
	return f.classic.Layout()
}

// Tail returns the bytes past the end that the file declares.
func (f *File) Tail() *io.SectionReader {
	if fault.Injected(fault.IgnoreTail) {
		return io.NewSectionReader(f.bytes, 0, 0)
	}
	return io.NewSectionReader(f.bytes, f.end, f.Size-f.end)
}

// ErrHiddenData means that the tail of a file is more than padding.
var ErrHiddenData = problem.Unsupported("no reader sees them")

// CheckTail fails unless the tail is harmless padding: one byte repeated, or what is left of a writer's last block.
func (f *File) CheckTail() error {
	const block = 4096
	tail := f.Tail()
	size := tail.Size()
	if uniform, err := isUniform(tail); uniform || err != nil {
		return problem.Plain(err)
	}
	start, err := peek(tail, 0, 2*block)
	if err != nil {
		return err
	}
	var record int64
	if f.classic != nil {
		record = f.classic.RecordSize()
	}
	switch {
	case holdsAFile(start):
		return fmt.Errorf("it has another file appended, of %d bytes, and %w; "+
			"split the two after byte %d, and join their contents with a tool such as ncrcat",
			size, ErrHiddenData, f.end)
	case record > 0 && size >= record:
		return fmt.Errorf(
			"it has %d records beyond the %d that its header counts, as a writer that was killed leaves, "+
				"and %w; correct the count, which starts at byte 4, or cut the file to %d bytes",
			size/record,
			f.classic.Records,
			ErrHiddenData,
			f.end,
		)
	case size >= block:
		return fmt.Errorf(
			"it has %d bytes past its declared end, as from a writer that was killed or a file appended, "+
				"and %w; recover them, or cut the file to %d bytes",
			size,
			ErrHiddenData,
			f.end,
		)
	}
	return nil
}

func isUniform(in *io.SectionReader) (bool, error) {
	buffer := make([]byte, min(in.Size(), 1<<16))
	var first []byte
	for at := int64(0); at < in.Size(); at += int64(len(buffer)) {
		piece := buffer[:min(int64(len(buffer)), in.Size()-at)]
		if _, err := in.ReadAt(piece, at); err != nil {
			return false, err
		}
		if first == nil {
			first = []byte{piece[0]}
		}
		if bytes.Count(piece, first) != len(piece) {
			return false, nil
		}
	}
	return true, nil
}

// holdsAFile reports whether some bytes start as a file does, perhaps after zeros.
func holdsAFile(start []byte) bool {
	trimmed := bytes.TrimLeft(start, "\x00")
	isClassic := len(trimmed) > 3 && string(trimmed[:3]) == "CDF" && trimmed[3] < ' '
	return isClassic || bytes.HasPrefix(trimmed, []byte(hdf5Signature)) || startsLikeArchive(start)
}

// Rebuilds fails unless a tree and a format account for every byte of this file that is outside its container's
// values and structures. Of a classic file, that is every byte but the values.
func (f *File) Rebuilds(root *tree.Object, format Format) error {
	accounted, err := f.accountedFor(root, format)
	if err != nil {
		return err
	}
	rest := io.NewSectionReader(f.bytes, accounted, f.Size-accounted)
	same, err := sameBytes(rest, format.Append)
	if err == nil && !same {
		return fmt.Errorf("the %d bytes past its declared end would not be kept", rest.Size())
	}
	return err
}

func (f *File) accountedFor(root *tree.Object, format Format) (int64, error) {
	if f.classic == nil {
		if !bytes.Equal(f.UserBlock, format.UserBlock) {
			return 0, errors.New("its user block would change")
		}
		if !reflect.DeepEqual(f.FileSpace, format.FileSpace) {
			return 0, errors.New("the way that it hands out space would change")
		}
		return min(f.head.End, f.Size), nil
	}
	header, err := classic.FromTree(root, classicVersions[format.Container])
	if err != nil {
		return 0, err
	}
	return f.classic.Rebuilds(header, format.Layout)
}

// sameBytes compares a part of a file with all of a reader, which may be nil.
func sameBytes(want *io.SectionReader, got io.Reader) (bool, error) {
	if got == nil {
		return want.Size() == 0, nil
	}
	size := min(want.Size()+1, 1<<16)
	a, b := make([]byte, size), make([]byte, size)
	for {
		n, errA := io.ReadFull(want, a)
		m, errB := io.ReadFull(got, b)
		for _, err := range []error{errA, errB} {
			if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
				return false, err
			}
		}
		if !bytes.Equal(a[:n], b[:m]) || n < len(a) {
			return bytes.Equal(a[:n], b[:m]), nil
		}
	}
}

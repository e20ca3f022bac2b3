package store

import (
	"cmp"
	"errors"
	"io"
	"os"
	"sync"

	"meshz/internal/file/classic"
	"meshz/internal/file/fault"
	"meshz/internal/file/purehdf5"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// Format is all that it takes to create a file like another.
type Format struct {
	Container  Container
	Superblock int
	UserBlock  []byte
	FileSpace  *FileSpace
	Lean       bool // see hdf5.Format
	// Layout, if not nil, places the variables of a classic file.
	Layout *ClassicLayout
	// Append, if not nil, has bytes to put after the file's end.
	Append io.Reader
}

// FileSpace is how an HDF5 file hands out its space.
type FileSpace = tree.FileSpace

// NetCDF4Superblock is the Superblock that libnetcdf writes.
const NetCDF4Superblock = 2

// Create writes a tree over a file, and leaves it open for its values.
func Create(path string, root *tree.Object, format Format) (*File, error) {
	disk, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return nil, problem.Plain(err)
	}
	fault.Reach("create")
	f := &File{Path: path, Format: format, Root: root, index: root.Index(), disk: disk, bytes: disk}
	if format.Container.IsClassic() {
		err = f.createClassic()
	} else {
		err = f.createHDF5()
	}
	if err != nil {
		_ = disk.Close()
		return nil, problem.Plain(err)
	}
	f.closed = sync.OnceValue(func() error { return errors.Join(f.finish(), disk.Close()) })
	return f, nil
}

func (f *File) createClassic() error {
	header, err := classic.FromTree(f.Root, classicVersions[f.Container])
	if err != nil {
		return err
	}
	f.classic, err = classic.Create(f.disk, header, f.Layout)
	return err
}

// finish writes the bytes before and after the container's own.
func (f *File) finish() error {
	fault.Reach("close")
	var unwritten error
	if len(f.unfinished) > 0 {
		unwritten = errors.New("some of its chunks were written only in part")
	}
	if f.hdf5 != nil {
		if err := cmp.Or(f.hdf5.Close(), unwritten); err != nil {
			return err
		}
		if _, err := f.disk.WriteAt(f.UserBlock, 0); err != nil {
			return problem.Plain(err)
		}
		if err := f.trimHeaders(); err != nil {
			return problem.Plain(err)
		}
	}
	if f.Append == nil {
		return nil
	}
	if _, err := f.disk.Seek(0, io.SeekEnd); err != nil {
		return problem.Plain(err)
	}
	_, err := io.Copy(f.disk, f.Append)
	return problem.Plain(err)
}

// trimHeaders takes out of a closed file all that would stop other parsers, or tell when it was made.
func (f *File) trimHeaders() error {
	extension, err := purehdf5.Extension(f.disk, int64(len(f.UserBlock)))
	if err != nil {
		return err
	}

	for _, address := range append(extension, f.writer.RoomyHeaders()...) {
		at := int64(len(f.UserBlock)) + address
		header, err := purehdf5.Trimmed(f.disk, at)
		if err != nil {
			return err
		}

		if _, err := f.disk.WriteAt(header, at); err != nil {
			return err
		}
	}

	return nil
}

// CanHold fails if a format has no place for something in a tree.
func (f Format) CanHold(root *tree.Object) error {
	if !f.Container.IsClassic() {
		return nil
	}
	header, err := classic.FromTree(root, classicVersions[f.Container])
	if err != nil {
		return err
	}
	return header.Fits(f.Layout)
}

// KeepModel marks the tree of a classic file as NetCDF-4's classic model, if it has no type or size beyond that.
// Some programs, such as netCDF4's MFDataset, take no other.
func (c Container) KeepModel(root *tree.Object) {
	if !c.IsClassic() {
		return
	}

	if _, err := classic.FromTree(root, classicVersions[CDF2]); err == nil {
		mark := tree.IntAttribute(tree.ClassicModel, 1)
		mark.Dims = nil
		root.Set(mark)
	}
}

// NeedsAllValues reports whether values that are never written would not read as fill.
func (f *File) NeedsAllValues() bool { return f.classic != nil }

// Add creates one more dataset in an HDF5 file being written.
func (f *File) Add(o *tree.Object) error { return f.writer.Add(o) }

// AddAttribute gives an object in an HDF5 file being written one more attribute.
func (f *File) AddAttribute(o *tree.Object, a tree.Attribute) error {
	return f.writer.AddAttribute(o, a)
}

// ReadBack prepares an HDF5 file being written for reading the values that it has so far.
func (f *File) ReadBack() error {
	f.UseLibraryOnly()
	return f.writer.CloseDatasets()
}

// Written returns the size that an HDF5 file being written has reached.
func (f *File) Written() (int64, error) { return f.writer.Written() }

// AsRead returns a tree as it is read back from a file of this format, which must be able to hold it.
func (f Format) AsRead(root *tree.Object) *tree.Object {
	if !f.Container.IsClassic() {
		return root
	}
	header, _ := classic.FromTree(root, classicVersions[f.Container])
	return header.Tree()
}

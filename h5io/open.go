package h5io

import (
	"fmt"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/xdmf"
	"meshz/internal/support/parallel"
	"meshz/internal/support/words"
)

// File reads values from a file, compressed or not, with no need of the plugin. It is safe for concurrent use.
type File struct{ file *archive.File }

// Open opens a file for reading.
func Open(path string, options Options) (*File, error) {
	meshes, err := xdmf.DataFiles(options.Mesh)
	if err != nil {
		return nil, inFile(path, err)
	}
	file, err := archive.Open(path, archive.Options{Meshes: meshes, Threads: parallel.InAll(options.Threads)})
	if err != nil {
		return nil, inFile(path, err)
	}
	return &File{file}, nil
}

// Close closes the file.
func (f *File) Close() error { return f.file.Close() }

// Variables lists the paths of the numeric variables, without the leading slash.
func (f *File) Variables() (names []string) {
	for _, o := range f.file.Root.Datasets() {
		if o.IsVariable() && o.Type.Numeric() {
			names = append(names, o.Variable())
		}
	}
	return names
}

func (f *File) find(name string) (*tree.Object, error) {
	if o := f.file.Find(name); o != nil && o.IsVariable() && o.Type.Numeric() && !o.Space.Null {
		return o, nil
	}
	return nil, inFile(f.file.Path,
		fmt.Errorf("it has no numeric variable %q; %s", name, words.Suggest(name, f.Variables(), "see Variables")))
}

// Shape returns the length of each axis of a variable.
func (f *File) Shape(name string) ([]int64, error) {
	o, err := f.find(name)
	if err != nil {
		return nil, err
	}
	return slices.Clone(o.Space.Dims), nil
}

// Read returns a slab of a variable, the last axis fastest, and decodes only the chunks that it touches.
// Values are as stored: fills are not masked, and scale_factor is not applied.
func (f *File) Read(name string, start, count []int64) ([]float64, error) {
	o, err := f.find(name)
	if err != nil {
		return nil, err
	}
	inside := len(start) == len(o.Space.Dims) && len(count) == len(start)
	for axis := 0; inside && axis < len(start); axis++ {
		inside = start[axis] >= 0 && count[axis] >= 0 && count[axis] <= o.Space.Dims[axis]-start[axis]
	}
	if !inside {
		return nil, fmt.Errorf("%s: %s has shape %v, so it has no slab of %v at %v",
			f.file.Path, name, o.Space.Dims, count, start)
	}
	box := tree.Box{Start: start, Count: count}
	var data []byte
	if err = f.file.CheckChunks(o); err == nil {
		data, err = f.file.ReadAny(o, box)
	}
	if err != nil {
		return nil, inFile(f.file.Path, survey.Unreadable(f.file, o, box, err))
	}
	values := make([]float64, box.Len())
	tree.Numbers(o.Type, data, values)
	return values, nil
}

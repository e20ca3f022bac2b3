package store

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"meshz/internal/coding/wire"
	"meshz/internal/file/fault"
	"meshz/internal/file/tree"
	"meshz/internal/support/memory"
	"meshz/internal/support/problem"
)

// Read reads a box of a dataset with a flat type, in the file's byte order.
func (f *File) Read(o *tree.Object, box tree.Box, data []byte) error {
	switch {
	case len(data) == 0:
		return nil
	case f.served[o.Path] != nil:
		return f.served[o.Path](box, data)
	case f.worthReadingDirectly(o, box):
		return f.readChunks(o, box, data)
	}
	return f.readThroughLibrary(o, box, data)
}

// Serve has a dataset read by a function, since the library cannot. Call it before any reading.
func (f *File) Serve(o *tree.Object, read func(box tree.Box, data []byte) error) {
	if f.served == nil {
		f.served = map[string]func(tree.Box, []byte) error{}
	}
	f.served[o.Path] = read
}

func (f *File) readThroughLibrary(o *tree.Object, box tree.Box, data []byte) error {
	mayStayUntouched := o.Storage.FillTime == tree.FillNever || o.Storage.NoFill
	if o.Stored == 0 || mayStayUntouched && o.Storage.Layout == tree.Chunked {
		clear(data) // which is what other readers give for values that were never written and have no fill
	}
	if f.classic != nil {
		return f.classic.Read(o, box, data)
	}
	return explainRead(o, f.hdf5.Read(o, box, data))
}

// explainRead keeps a missing filter from being taken for damage.
func explainRead(o *tree.Object, err error) error {
	if !errors.Is(err, problem.ErrCorrupt) {
		return err
	}
	if id := MissingFilter(o.Storage); id != 0 {
		return problem.Unsupported("its filter %d is not installed; %s, or rewrite the file without it",
			id, FilterAdvice)
	}
	return err
}

// ReadSerial reads a box of a dataset with any type.
func (f *File) ReadSerial(o *tree.Object, box tree.Box) ([]byte, error) {
	if o.Type.Indirect {
		data, err := f.hdf5.ReadSerial(o, box)
		return data, explainRead(o, err)
	}
	size := tree.Product([]int64{box.Len(), int64(o.Type.Size)})
	if size > f.Roomy() && f.served[o.Path] == nil {
		return nil, problem.Unsupported("%s declares %d bytes, more than the file can hold", o.Variable(), size)
	}
	data := memory.Make[byte](int(size+7) &^ 7)[:size]
	return data, f.Read(o, box, data)
}

// Numbers reads a box of a numeric dataset.
func Numbers[N float64 | int64 | int32](f *File, o *tree.Object, box tree.Box) ([]N, error) {
	if !o.Type.Numeric() || o.Space.Null || o.Storage.Layout == tree.Elsewhere {
		return nil, fmt.Errorf("%s does not hold numbers in this file", o.Variable())
	}
	if box.Len() > Plausible(o.Stored)/int64(o.Type.Size) && f.served[o.Path] == nil {
		return nil, fmt.Errorf("%s declares %d values, more than the file holds for it", o.Variable(), box.Len())
	}
	data, err := f.ReadSerial(o, box)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", o.Variable(), err)
	}
	if _, wantsFloats := any(N(0)).(float64); wantsFloats && o.Type.Class == tree.Float && o.Type.Size == 8 {
		o.Type.Swap(data)
		return wire.View[N](data), nil
	}
	values := make([]N, box.Len())
	tree.Numbers(o.Type, data, values)
	return values, nil
}

// Prepare does the part of writing a box that can run in parallel, and returns the rest.
// The data must stay as it is until that has run.
func (f *File) Prepare(o *tree.Object, box tree.Box, data []byte) (write func() error) {
	fault.Reach("values")
	switch {
	case box.Len() == 0:
		return func() error { return nil }
	case f.classic != nil:
		return func() error { return f.classic.Write(o, box, data) }
	case f.hasShortcut(o) && o.IsWholeChunks(box):
		return f.prepareChunks(o, box, data)
	case f.hasForeignFilter(o) || f.gathersChunks && f.hasShortcut(o):
		return func() error { return f.gather(o, box, data) }
	}
	return func() error { return f.writer.Write(o, box, data) }
}

// Write writes a box of serial values.
func (f *File) Write(o *tree.Object, box tree.Box, data []byte) error {
	return f.Prepare(o, box, data)()
}

// SameType reports whether two types are the same in every detail that both describe.
func SameType(a, b *tree.Type) bool {
	alike := a.Class == b.Class && a.Indirect == b.Indirect && a.BigEndian == b.BigEndian
	if !alike || a.Size != b.Size && !a.Indirect {
		return false
	}
	if a.Encoded == nil || b.Encoded == nil || bytes.Equal(a.Encoded, b.Encoded) {
		return true
	}
	return sameEncodedType(a.Encoded, b.Encoded)
}

// Floats reads the whole dataset at a path, for a mesh.
func (f *File) Floats(path string) ([]float64, error) { return meshArray[float64](f, path) }

// Indices is Floats for connectivity.
func (f *File) Indices(path string) ([]int32, error) { return meshArray[int32](f, path) }

func meshArray[N float64 | int32](f *File, path string) ([]N, error) {
	o := f.Find(path)
	if o == nil || o.Kind != tree.Dataset {
		return nil, fmt.Errorf("it has no variable %s", path)
	}
	if o.Space.Len() > math.MaxInt32 {
		return nil, problem.Unsupported("%s has more than 2^31 values, which is meshz's limit for a mesh", path)
	}
	return Numbers[N](f, o, tree.Whole(o.Space.Dims))
}

// Package draft puts together a new netCDF file, for the sample, the benchmark and the tests.
// A mistake in a draft is the programmer's, and panics.
package draft

import (
	"fmt"
	"slices"
	"strings"

	"meshz/internal/coding/wire"
	"meshz/internal/file/classic"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
)

// Value is a type that a variable can have. Bytes are text.
type Value interface {
	byte | int16 | int32 | float32 | float64
}

// File is a file that has not been written yet. The zero value is empty.
type File struct {
	header classic.Header
	values map[string]func(step int) []byte
}

// Dimension adds a dimension of fixed length.
func (f *File) Dimension(name string, length int) {
	f.header.Dimensions = append(f.header.Dimensions, classic.Dimension{Name: name, Length: int64(length)})
}

// Records adds the dimension that can grow.
func (f *File) Records(name string, steps int) {
	f.Dimension(name, 0)
	f.header.Records = int64(steps)
}

// Attribute adds a global attribute: a string, or a number or a list of numbers.
func (f *File) Attribute(name string, value any) {
	f.header.Attributes = append(f.header.Attributes, attribute(name, value))
}

// Variable is one of a file's variables.
type Variable struct {
	file  *File
	index int
}

// With adds an attribute to the variable.
func (v Variable) With(name string, value any) Variable {
	described := &v.file.header.Variables[v.index]
	described.Attributes = append(described.Attributes, attribute(name, value))
	return v
}

// Add adds a variable with all of its values. Spaces separate the names of its dimensions.
func Add[T Value](f *File, name, dimensions string, values []T) Variable {
	return AddSteps(f, name, dimensions, func(step int) []T {
		if !f.hasRecords(dimensions) {
			return values
		}
		length := len(values) / int(f.header.Records)
		return values[step*length:][:length]
	})
}

// AddSteps adds a variable whose values are made one step at a time, as the file is written.
func AddSteps[T Value](f *File, name, dimensions string, values func(step int) []T) Variable {
	v := classic.Variable{Name: name, Type: typeOf[T](), Dimensions: f.find(dimensions)}
	f.header.Variables = append(f.header.Variables, v)
	if f.values == nil {
		f.values = map[string]func(int) []byte{}
	}
	f.values[name] = func(step int) []byte { return wire.Bytes(values(step)) }
	return Variable{f, len(f.header.Variables) - 1}
}

func (f *File) find(dimensions string) (indices []int) {
	for name := range strings.FieldsSeq(dimensions) {
		i := slices.IndexFunc(f.header.Dimensions, func(d classic.Dimension) bool { return d.Name == name })
		if i < 0 {
			panic("there is no dimension " + name)
		}
		indices = append(indices, i)
	}
	return indices
}

func (f *File) hasRecords(dimensions string) bool {
	indices := f.find(dimensions)
	return len(indices) > 0 && f.header.Dimensions[indices[0]].Length == 0
}

func typeOf[T Value]() classic.Type {
	switch any(T(0)).(type) {
	case byte:
		return classic.Char
	case int16:
		return classic.Short
	case int32:
		return classic.Int
	case float32:
		return classic.Float32
	}
	return classic.Float64
}

func list[T Value](name string, values ...T) classic.Attribute {
	return classic.Attribute{Name: name, Type: typeOf[T](), Data: wire.Bytes(values)}
}

func attribute(name string, value any) classic.Attribute {
	switch value := value.(type) {
	case string:
		return list(name, []byte(value)...)
	case int:
		return list(name, int32(value))
	case int16:
		return list(name, value)
	case float32:
		return list(name, value)
	case float64:
		return list(name, value)
	case []float64:
		return list(name, value...)
	}
	panic(fmt.Sprintf("an attribute cannot be a %T", value))
}

// Write writes the file in a netCDF container.
func (f *File) Write(path string, container store.Container) error {
	root := f.header.Tree()
	file, err := store.Create(path, root, store.Format{Container: container, Superblock: store.NetCDF4Superblock})
	if err != nil {
		return err
	}
	defer file.Close()
	for _, o := range root.Children {
		if !o.IsVariable() {
			continue
		}
		step := slices.Clone(o.Space.Dims)
		if len(step) > 0 && o.Space.MaxDims[0] == tree.Unlimited {
			step[0] = 1
		}
		grid := tree.NewGrid(tree.Whole(o.Space.Dims), step)
		for i := range grid.Len() {
			if err := file.Write(o, grid.Cell(i), f.values[o.Variable()](i)); err != nil {
				return err
			}
		}
	}
	return file.Close()
}

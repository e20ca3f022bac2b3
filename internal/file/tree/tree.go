// Package tree describes the contents of a file in HDF5's terms, apart from the values of its datasets.
// Every conversion reads a tree, edits it, and writes it.
package tree

import (
	"iter"
	"path"
	"slices"
	"strings"
)

// Limits on what a file may declare, all far above real use.
const (
	MaxDepth   = 64
	MaxObjects = 1 << 20
	MaxBytes   = 1 << 50 // in one dataset
)

// Kind says what an Object is.
type Kind uint8

// The kinds of object. A HardLink is a further name for an object met earlier.
const (
	Group Kind = iota
	Dataset
	NamedType
	HardLink
	SoftLink
	ExternalLink
)

// Object is a named member of a group.
type Object struct {
	Kind Kind
	Path string // from the root, which is "/"
	// UTF8 is set where the name is marked as UTF-8.
	UTF8       bool
	Attributes []Attribute
	// AttributeOrder and LinkOrder are HDF5's flags for tracking and indexing creation order.
	AttributeOrder, LinkOrder uint
	Comment                   string

	Children []*Object
	// Unlinked, in the root, holds the named types that are in use but in no group. Each has a path of its own
	// that starts with UnlinkedPrefix.
	Unlinked []*Object

	Type    *Type
	Space   Space
	Storage Storage
	Stored  int64 // bytes that the values take in the file
	// IndexDamaged is set where the library cannot go through a dataset's chunks. Stored is then only an upper limit.
	IndexDamaged bool

	Target, TargetFile string // of a link
}

// UnlinkedPrefix starts the path of a named type that is in no group.
const UnlinkedPrefix = "#"

// Unlimited is the greatest extent of an axis that can grow.
const Unlimited = -1

// Space is the shape of a dataset or an attribute. A scalar has no axes.
type Space struct {
	Dims, MaxDims []int64
	Null          bool // no values at all
}

// Fixed returns a space that cannot grow.
func Fixed(dims ...int64) Space { return Space{Dims: dims, MaxDims: dims} }

// Len returns the number of values.
func (s Space) Len() int64 {
	if s.Null {
		return 0
	}
	return Product(s.Dims)
}

// Product multiplies extents, and saturates above MaxBytes.
func Product(dims []int64) int64 {
	if slices.Contains(dims, 0) {
		return 0
	}
	n := int64(1)
	for _, dim := range dims {
		if dim < 0 || dim > MaxBytes/n {
			return MaxBytes + 1
		}
		n *= dim
	}
	return n
}

// Layout is how a dataset's values are arranged in a file.
type Layout string

// The layouts. Elsewhere stands for virtual datasets and external storage, whose values are in other files.
const (
	Contiguous Layout = "contiguous"
	Compact    Layout = "compact"
	Chunked    Layout = "chunked"
	Elsewhere  Layout = "elsewhere"
)

// Storage holds the creation properties of a dataset. It is part of the manifest, so its JSON form is fixed.
type Storage struct {
	Layout    Layout   `json:"layout"`
	Chunk     []int64  `json:"chunk,omitempty"`
	Filters   []Filter `json:"filters,omitempty"`
	Fill      []byte   `json:"fill,omitempty"` // in serial form; nil for the default
	NoFill    bool     `json:"no_fill,omitempty"`
	FillTime  int      `json:"fill_time"`
	AllocTime int      `json:"alloc_time"`
	// RawEdges is set where chunks that reach past the dataset's edge are stored unfiltered.
	RawEdges bool `json:"raw_edges,omitempty"`
	// Properties is the encoded property list of a dataset whose values are elsewhere, and Sources names those places.
	Properties []byte   `json:"-"`
	Sources    []Source `json:"-"`
}

// Source is a place that has values of a virtual dataset, or Size bytes of one in external storage.
type Source struct {
	File, Dataset string
	Size          uint64
}

// AllocateByDefault is the AllocTime that leaves the choice to the library.
const AllocateByDefault = 0

// Values of FillTime, of which FillIfSet is the default.
const (
	FillNever = 1
	FillIfSet = 2
)

// Filter is one stage of a chunked dataset's pipeline.
type Filter struct {
	ID       int      `json:"id"`
	Optional bool     `json:"optional,omitempty"`
	Values   []uint32 `json:"values,omitempty"`
	// Name is what the file calls a plugin's filter. Some programs go by that.
	Name string `json:"-"`
}

// The filters that meshz has on every machine.
const (
	Deflate    = 1
	Shuffle    = 2
	Fletcher32 = 3
	Zstandard  = 32015
)

// MeshzFilter is the id under which compressed chunks are stored.
const MeshzFilter = 50266

// FirstPlugin is the lowest id of a filter that is not part of the library.
const FirstPlugin = 256

// HasFilter reports whether a filter is in the pipeline.
func (s Storage) HasFilter(id int) bool {
	return slices.ContainsFunc(s.Filters, func(f Filter) bool { return f.ID == id })
}

// Rechunked returns storage with other chunks and filters, which keeps only what this says of the fill.
func (s Storage) Rechunked(chunk []int64, filters []Filter) Storage {
	return Storage{
		Layout: Chunked, Chunk: chunk, Filters: filters,
		Fill: s.Fill, NoFill: s.NoFill, FillTime: s.FillTime,
	}
}

// WithoutPlugins returns the same storage with only the library's own filters.
func (s Storage) WithoutPlugins() Storage {
	s.Filters = slices.DeleteFunc(slices.Clone(s.Filters), func(f Filter) bool { return f.ID >= FirstPlugin })
	return s
}

// Equal reports whether two filters are the same, with the same parameters.
func (f Filter) Equal(other Filter) bool {
	return f.ID == other.ID && f.Optional == other.Optional && slices.Equal(f.Values, other.Values)
}

// HasValues reports whether there is anything to read in a dataset.
func (o *Object) HasValues() bool {
	return o.Stored > 0 && o.Space.Len() > 0 && o.Storage.Layout != Elsewhere
}

// Name returns the last part of the path.
func (o *Object) Name() string { return o.Path[strings.LastIndexByte(o.Path, '/')+1:] }

// Parent returns the path of the group that holds the object.
func (o *Object) Parent() string { return path.Dir(o.Path) }

// Join returns the path of a member of a group.
func Join(group, name string) string { return strings.TrimSuffix(group, "/") + "/" + name }

// Bytes returns the size of a dataset's values in memory.
func (o *Object) Bytes() int64 { return Product([]int64{o.Space.Len(), int64(o.Type.Size)}) }

// Child returns the member of a group with a name, or nil. A nil group has no members.
func (o *Object) Child(name string) *Object {
	if o != nil {
		for _, child := range o.Children {
			if child.Name() == name {
				return child
			}
		}
	}
	return nil
}

// RemoveChild takes the member with a path out of a group.
func (o *Object) RemoveChild(path string) {
	o.Children = slices.DeleteFunc(o.Children, func(child *Object) bool { return child.Path == path })
}

// All yields the object and everything below it, parents first.
func (o *Object) All() iter.Seq[*Object] {
	return func(yield func(*Object) bool) { o.walk(yield) }
}

func (o *Object) walk(yield func(*Object) bool) bool {
	if !yield(o) {
		return false
	}
	for _, child := range o.Children {
		if !child.walk(yield) {
			return false
		}
	}
	return true
}

// Datasets returns every dataset below the object.
func (o *Object) Datasets() []*Object {
	return slices.DeleteFunc(slices.Collect(o.All()), func(o *Object) bool { return o.Kind != Dataset })
}

// Index maps the path of everything below the object to it.
func (o *Object) Index() map[string]*Object {
	index := map[string]*Object{}
	for object := range o.All() {
		index[object.Path] = object
	}
	return index
}

// Clone copies a tree deeply enough that members and attributes can be added, removed and replaced.
func (o *Object) Clone() *Object {
	clone := *o
	clone.Attributes = slices.Clone(o.Attributes)
	clone.Children = slices.Clone(o.Children)
	for i, child := range clone.Children {
		clone.Children[i] = child.Clone()
	}
	return &clone
}

// IsWholeChunks reports whether a box is made of whole chunks, as far as they lie in the dataset.
func (o *Object) IsWholeChunks(box Box) bool {
	for axis, size := range o.Storage.Chunk {
		end := box.Start[axis] + box.Count[axis]
		if box.Start[axis]%size != 0 || end%size != 0 && end != o.Space.Dims[axis] {
			return false
		}
	}
	return true
}

package archive

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"meshz/internal/file/hdf5"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
)

// Options says how to read a file.
type Options struct {
	// Mesh is a file that has the mesh, where that is not in the compressed file or where its link points.
	Mesh string
	// Plans may be shared between files.
	Plans   *Plans
	Threads int
}

// File is any netCDF or HDF5 file, seen as if it were not compressed.
// Root has the original's objects, types and shapes, with the storage that they have now.
type File struct {
	*store.File
	// Compressed is set for a file that meshz wrote, or another tool's copy of one.
	Compressed bool
	// ManifestDamaged is set where only one of the manifest's two copies is sound.
	ManifestDamaged bool
	Manifest        *Manifest

	options Options
	packed  map[string]*packed
	mutex   sync.Mutex
	plans   map[string]planOnce
	last    decoded
}

// Open opens a file. Its errors do not name it.
func Open(path string, options Options) (*File, error) {
	file, err := store.Open(path)
	if err != nil {
		return nil, err
	}
	if options.Plans == nil {
		options.Plans = new(Plans)
	}
	f := &File{File: file, Manifest: &Manifest{Container: file.Container, Superblock: file.Superblock}, options: options}
	f.packed, f.plans = map[string]*packed{}, map[string]planOnce{}
	if err := f.unwrap(); err != nil {
		_ = file.Close()
		return nil, err
	}
	return f, nil
}

func (f *File) unwrap() error {
	if group := f.At(groupPath); group != nil {
		o := f.At(manifestPath)
		if o == nil || o.Kind != tree.Dataset || o.Bytes() > f.Size {
			return fmt.Errorf("it has a member named %s, which meshz keeps for itself, but no manifest in it; rename that", groupPath)
		}
		data, err := f.ReadPacked(o, tree.Whole(o.Space.Dims))
		if err != nil {
			return errManifest
		}
		var intact bool
		if f.Manifest, intact, err = decodeManifest(data); err != nil {
			return err
		}
		f.Compressed, f.ManifestDamaged = true, !intact
		f.Root.Children = slices.DeleteFunc(f.Root.Children, func(o *tree.Object) bool { return o == group || o.Kind == tree.NamedType && o.Path == opaqueTypePath })
	}
	for o := range f.Root.All() {
		if o.Kind == tree.Dataset {
			if err := f.unwrapDataset(o); err != nil {
				return fmt.Errorf("%s: %w", o.Variable(), err)
			}
		}
		for _, hidden := range f.Manifest.Hidden[key(o.Path)] {
			o.Remove(hidden.Attribute.Name)
			o.Attributes = slices.Insert(o.Attributes, min(hidden.Index, len(o.Attributes)), hidden.Attribute)
		}
	}
	if f.Compressed {
		tree.Relink(f.Root)
	}
	return nil
}

func (f *File) unwrapDataset(o *tree.Object) (err error) {
	entry := f.Manifest.Variables[key(o.Path)]
	p := &packed{stored: *o, entry: entry}
	switch {
	case store.HasFilter(o, hdf5.MeshzFilter):
		if len(o.Storage.Filters) > 1 {
			return errors.New("another tool has added filters to its compressed data; copy the file with the plugin and `nccopy -F none`")
		}
		if p.Params, err = ParseParams(o.Storage.Filters[0].Values); err != nil {
			return err
		}
		p.chunk = o.Storage.Chunk
	case entry != nil && entry.Original != nil && o.Type.Class == tree.Opaque:
		original := entry.Original
		o.Type, o.Space = &original.Type, tree.Space{Dims: entry.Dims, MaxDims: original.MaxDims}
		o.Storage = tree.Storage{Layout: tree.Chunked, Chunk: entry.Chunk, Fill: f.Manifest.Storage[key(o.Path)].Fill, FillTime: tree.FillIfSet}
		p.Params, p.chunk, p.opaque = NewParams(o.Type, entry.Chunking, entry.Hash), entry.Chunk, true
		if !p.Allowed() || len(p.stored.Space.Dims) != 1 || p.stored.Type.Size != 1 || len(original.MaxDims) != len(entry.Dims) || o.Bytes() > tree.MaxBytes {
			return errManifest
		}
	default:
		return nil
	}
	if o.Type.Class != tree.Float || o.Type.Size != p.Size || len(p.chunk) != len(o.Space.Dims) || slices.Min(append(p.chunk, 1)) < 1 ||
		!p.holdsLossyChunks() && tree.Product(p.chunk)*int64(p.Size) > 4*store.Plausible(f.Size) {
		return errParams
	}
	p.grid = tree.NewGrid(tree.Whole(o.Space.Dims), p.chunk)
	if int64(p.grid.Len()) > f.Size {
		return errors.New("it declares more chunks than the file can hold")
	}
	f.packed[o.Path], f.Compressed = p, true
	return nil
}

// Entry returns what the manifest says of a variable that is compressed, or nil.
func (f *File) Entry(o *tree.Object) *Variable {
	if p := f.packed[o.Path]; p != nil {
		return p.entry
	}
	return nil
}

// IsPacked reports whether a dataset is compressed.
func (f *File) IsPacked(o *tree.Object) bool { return f.packed[o.Path] != nil }

// MeshBytes returns the size of the embedded meshes.
func (f *File) MeshBytes() (bytes int64) {
	for _, m := range f.Manifest.Meshes {
		if o := f.At(m.path()); o != nil {
			bytes += o.Stored
		}
	}
	return bytes
}

// Description is what the attributes of a compressed variable say.
type Description struct {
	Mesh, Hash, Location, Predictor string
}

// Describe reads the attributes of a compressed variable.
func Describe(o *tree.Object) Description {
	return Description{o.Text(MeshAttribute), o.Text(hashAttribute), o.Text(locationAttribute), o.Text(predictorAttribute)}
}

// Restored returns the tree and the format of the original.
func (f *File) Restored(provenance bool) (*tree.Object, store.Format) {
	root := f.Root.Clone()
	root.Remove(noticeAttribute)
	for _, o := range root.Datasets() {
		if f.IsPacked(o) {
			o.Storage.Filters = nil
		}
		if storage, ok := f.Manifest.Storage[key(o.Path)]; ok && suits(storage, o) {
			o.Storage = storage
		}
		if o.Attribute(MeshAttribute) != nil && !provenance {
			o.Remove(BoundAttribute)
		}
		o.Remove(descriptions...)
	}
	return root, store.Format{Container: f.Manifest.Container, Superblock: f.Manifest.Superblock, UserBlock: f.UserBlock}
}

// suits reports whether a dataset can still have its original storage. Another tool may have reshaped it.
func suits(storage tree.Storage, o *tree.Object) bool {
	if storage.Layout != tree.Chunked {
		return storage.Layout != tree.Elsewhere && slices.Equal(o.Space.Dims, o.Space.MaxDims) && storage.Chunk == nil && storage.Filters == nil
	}
	if len(storage.Chunk) != len(o.Space.Dims) || tree.Product(storage.Chunk) > 4<<30/int64(o.Type.Size) {
		return false
	}
	for axis, extent := range storage.Chunk {
		if most := o.Space.MaxDims[axis]; extent < 1 || most != tree.Unlimited && extent > most {
			return false
		}
	}
	return true
}

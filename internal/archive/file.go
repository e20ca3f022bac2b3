package archive

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"

	"meshz/internal/chunkcodec"
	"meshz/internal/chunkcodec/compact"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

// Options says how to read a file.
type Options struct {
	// Meshes, if not nil, is the files to look in for a mesh that is not in the compressed file, in place of its links.
	Meshes []string
	// Plans may be shared between files.
	Plans   *chunkcodec.Plans
	Threads parallel.Threads
	Reader  store.Reader

	// Beside, if not nil, opens the file at a relative path from one that has no path itself, such as a URL.
	Beside func(relative string) (*io.SectionReader, error)

	// Becomes is the path that a file under a temporary name is about to take. Its links are then followed as anyone
	// will follow them afterwards: from there, and with no help from the environment.
	Becomes string

	followed []string // the linked files on the way to this one, which is the last
	holdsAll bool     // its own links may not be followed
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
	// AsStored is the tree with the types, shapes and attributes that are in the file, but without its manifest.
	AsStored *tree.Object
	// Altered looks for variables that other tools have changed. That may take reading them.
	Altered func() Altered

	options      Options
	bookkeeping  *tree.Object // the list of bytes that ends with the manifest, or nil
	coded        map[string]*codedDataset
	decoder      chunkcodec.Decoder
	meshFailures sync.Map
	last         decoded
	arrays       *compact.Arrays
}

// Open opens a file. Its errors do not name it.
func Open(path string, options Options) (*File, error) {
	file, err := store.How{Reader: options.Reader}.Open(path)
	if err != nil {
		return nil, err
	}

	return unwrapped(file, options)
}

// OpenReader is Open for a file that is only to be read, from anywhere. Its name need not be a path.
func OpenReader(name string, reader *io.SectionReader, options Options) (*File, error) {
	file, err := store.How{Reader: options.Reader}.OpenReader(name, reader)
	if err != nil {
		return nil, err
	}

	return unwrapped(file, options)
}

func unwrapped(file *store.File, options Options) (*File, error) {
	if options.Plans == nil {
		options.Plans = new(chunkcodec.Plans)
	}
	f := &File{
		File:     file,
		Manifest: &Manifest{Container: file.Container, Superblock: file.Superblock, FileSpace: file.FileSpace},
		options:  options,
	}
	f.coded = map[string]*codedDataset{}
	f.decoder = chunkcodec.Decoder{Source: f, Plans: options.Plans, Threads: options.Threads}
	f.decoder.Streams = new(chunkcodec.Streams)
	f.arrays = &compact.Arrays{Values: f.compactValues, Threads: options.Threads}
	f.Altered = sync.OnceValue(f.findAltered)
	if err := f.unwrap(); err != nil {
		_ = file.Close()
		return nil, err
	}
	return f, nil
}

// unwrap reads the manifest in whichever format the file has, and makes the tree the original's.
func (f *File) unwrap() (err error) {
	switch annex, _ := f.annexPlace(); {
	case f.At(groupPath) != nil:
		err = f.openVersion1()
	case f.At(annex) != nil:
		err = f.openAnnex(f.At(annex))
		f.Container = store.ContainerOf(f.Root) // the annex looks like netCDF's work
	}
	if err != nil {
		return err
	}
	f.AsStored = f.Root.Clone()
	if named := f.At(opaqueTypePath); f.Compressed && named != nil && named.Kind == tree.NamedType {
		f.Root.RemoveChild(opaqueTypePath)
	}
	if f.Compressed && f.Manifest.Container.IsClassic() {
		f.Root.Remove(tree.ClassicModel)
	}
	for o := range f.Root.All() {
		if o.Kind == tree.Dataset {
			if err := f.unwrapDataset(o); err != nil {
				return fmt.Errorf("%s: %w", o.Variable(), err)
			}
		}
		if o.Kind != tree.Dataset || f.IsCoded(o) || f.Manifest.Hidden[key(o.Path)] == nil { // or it was made anew
			f.Manifest.putBackAttributes(o)
		}
	}
	for _, o := range f.Root.Unlinked {
		f.Manifest.putBackAttributes(o)
	}
	if f.Compressed {
		tree.Relink(f.Root)
	}
	return nil
}

// unwrapDataset notes a dataset that is compressed, and gives it the type and the shape of its values.
func (f *File) unwrapDataset(o *tree.Object) (err error) {
	entry := f.Manifest.Variables[key(o.Path)]
	p := &codedDataset{stored: *o, entry: entry, refusal: f.Manifest.refusalAt(o.Path)}
	switch {
	case o.Storage.HasFilter(store.MeshzFilter):
		err = p.fromFilter(o, f.Roomy())
		if err != nil && f.isOthersWork(o) {
			f.Compressed = true
			return nil // the library reads it
		}
		if errors.Is(err, problem.ErrUnsupported) {
			p.refusal, err = cmp.Or(p.refusal, err), nil
		}
	case entry != nil && entry.Original != nil && o.Type.Class == tree.Opaque:
		err = p.fromOpaque(o, f.Manifest.Storage[key(o.Path)].Fill)
	case f.Compressed && o.Type.Named == opaqueTypePath:
		return problem.Unsupported("it is opaque and has been renamed; give it its old name again, one of %s",
			strings.Join(f.unmatchedEntries(), ", "))
	case f.Manifest.Exact[key(o.Path)].Chunks > 0:
		f.noteEmptyIndex(o)
		return nil
	default:
		return nil
	}
	if err != nil {
		return err
	}
	if p.refusal == nil && !p.suits(o, f.Roomy()) {
		return chunkcodec.ErrParams
	}
	p.grid = tree.NewGrid(tree.Whole(o.Space.Dims), p.chunk)
	if int64(p.grid.Len()) > f.Size {
		return problem.Corrupt("it declares more chunks than the file can hold")
	}
	f.coded[o.Path] = p
	if entry != nil || p.IsCompact {
		f.noteEmptyIndex(o)
	}
	o.Stored += entry.streamBytes()
	if p.IsCompact {
		f.unwrapCompact(o, p)
	}
	f.Compressed = true
	return nil
}

// noteEmptyIndex keeps a dataset that meshz has written from passing for one that nobody has.
func (f *File) noteEmptyIndex(o *tree.Object) {
	if o.Stored == 0 && o.Space.Len() > 0 {
		o.Stored, o.IndexDamaged = f.Size, true
	}
}

// unwrapCompact lets whatever looks for meshes read a compact variable as any other.
func (f *File) unwrapCompact(o *tree.Object, p *codedDataset) {
	f.Serve(o, func(box tree.Box, data []byte) error { return f.Read(o, box, data) })
	if c := f.Manifest.Compact[f.CompactWith(p.Hash)]; c != nil && c.Stream != nil {
		o.Stored += c.Stream.Size
	}
}

// IsCompact reports whether a dataset is exact, but coded by meshz.
func (f *File) IsCompact(o *tree.Object) bool {
	p := f.coded[o.Path]
	return p != nil && p.IsCompact
}

func (p *codedDataset) fromFilter(o *tree.Object, mostBytes int64) (err error) {
	p.chunk = o.Storage.Chunk
	p.Params, err = chunkcodec.ParseParams(o.Storage.Filters[0].Values)
	if len(o.Storage.Filters) > 1 || err == nil && !p.suits(o, mostBytes) {
		return chunkcodec.ErrParams
	}
	return err
}

func (p *codedDataset) fromOpaque(o *tree.Object, fill []byte) error {
	original := p.entry.Original
	o.Type = &original.Type
	o.Space = tree.Space{Dims: p.entry.Dims, MaxDims: original.MaxDims}
	o.Storage = tree.Storage{Layout: tree.Chunked, Chunk: p.entry.Chunk, Fill: fill, FillTime: tree.FillIfSet}
	p.Params = p.entry.params(o.Type)
	p.chunk = p.entry.Chunk
	p.opaque = true
	isList := len(p.stored.Space.Dims) == 1 && p.stored.Type.Size == 1
	soundShape := len(o.Space.MaxDims) == len(o.Space.Dims) && o.Bytes() <= tree.MaxBytes
	if !p.Allowed() || !isList || !soundShape {
		return errManifest
	}
	return nil
}

// suits reports whether the parameters and the chunks fit a dataset. Another tool's chunks may take some bytes.
func (p *codedDataset) suits(o *tree.Object, mostBytes int64) bool {
	sameKind := p.IsCompact || chunkcodec.NewParams(o.Type, chunkcodec.Chunking{}, "").Integer == p.Integer
	sameType := o.Type.Numeric() && sameKind && o.Type.Size == p.Size
	isEmpty := func(extent int64) bool { return extent < 1 }
	if !sameType || len(p.chunk) != len(o.Space.Dims) || slices.ContainsFunc(p.chunk, isEmpty) {
		return false
	}
	return p.holdsLossyChunks() || tree.Product(p.chunk)*int64(p.Size) <= mostBytes
}

// Entry returns what the manifest says of a variable that is compressed, or nil.
func (f *File) Entry(o *tree.Object) *Variable {
	if p := f.coded[o.Path]; p != nil {
		return p.entry
	}
	return nil
}

// IsCoded reports whether a dataset is compressed.
func (f *File) IsCoded(o *tree.Object) bool { return f.coded[o.Path] != nil }

// MeshBytes returns the size of our own copies of meshes and bases.
func (f *File) MeshBytes() (bytes int64) {
	for _, base := range f.Manifest.Bases {
		if base.Stream != nil {
			bytes += base.Stream.Size
		}
	}
	for _, m := range f.Manifest.Meshes {
		if m.Copy != nil {
			bytes += m.Copy.Size
		}
	}
	return bytes
}

// unmatchedEntries lists the compressed variables of the manifest that the file lacks.
func (f *File) unmatchedEntries() (paths []string) {
	for _, path := range slices.Sorted(maps.Keys(f.Manifest.Variables)) {
		if f.At(path) == nil {
			paths = append(paths, path)
		}
	}
	return paths
}

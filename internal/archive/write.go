package archive

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"

	"meshz/internal/chunkcodec"
	"meshz/internal/chunkcodec/compact"
	"meshz/internal/coding/wire"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// CodedField is a variable that has been compressed, and waits to be written.
type CodedField struct {
	Variable
	Description
	// Sizes has the length of each chunk's stream, and Stream fetches it.
	Sizes  []int64
	Stream func(chunk int) ([]byte, error)
	// Spliced has the streams that its spliced chunks show, by their hashes.
	Spliced map[string]wire.Stored
	// Total, if not nil, has its bounds with all earlier errors.
	Total []float64
}

// Bytes returns the size of the streams together.
func (p *CodedField) Bytes() (bytes int64) {
	for _, size := range p.Sizes {
		bytes += size
	}
	return bytes
}

// Writer is a compressed file that still lacks the values of its exact variables, and then its manifest.
type Writer struct {
	*store.File
	source    *File
	layout    Layout
	manifest  *Manifest
	blobs     []io.Reader
	blobBytes int64
	checksums []int32
	compact   map[string]*CodedCompact
	// isSpliced is set for a file that has an outline.
	isSpliced bool
	changed   map[string]bool
}

// CodedCompact is a compact variable that waits to be written.
type CodedCompact struct {
	compact.Variable
	// Bytes is the length of its stream, and Fetch gets that. A linked one has none.
	Bytes int64
	Fetch func() ([]byte, error)
}

// Contents is what meshz has coded of a file, by path.
type Contents struct {
	Fields  map[string]*CodedField
	Compact map[string]*CodedCompact
	// ExactFor has the fact for which each of some fields has stayed exact.
	ExactFor map[string]string
	// Links has the relative and the absolute path of the file that linked variables are in.
	Links []string
	// Outline, if not nil, is the tree of a file that is made of parts of the source and of others, as it would be
	// restored. What belongs to the source's whole is then left out.
	Outline *tree.Object
	// Changed has the paths of the outline's datasets that are not just as the source has them.
	Changed map[string]bool
	// StorageOf returns how to store a variable that is neither of those, or false to leave it as it is.
	StorageOf func(o *tree.Object) (tree.Storage, bool)
}

// Create starts a compressed file, and writes its compressed variables.
func Create(path string, source *File, layout Layout, contents Contents) (w *Writer, err error) {
	variables := contents.Fields
	w = &Writer{source: source, layout: layout, compact: contents.Compact, isSpliced: contents.Outline != nil}
	w.changed = contents.Changed
	original := cmp.Or(contents.Outline, source.Root)
	w.manifest = &Manifest{
		Version:    Version,
		Container:  source.Container,
		Superblock: source.Superblock,
		FileSpace:  source.FileSpace,
		Variables:  map[string]*Variable{},
		Exact:      map[string]Exact{},
		Storage:    map[string]tree.Storage{},
		Hidden:     map[string][]Hidden{},
		Compact:    map[string]*Compact{},
		Bases:      map[string]*Compact{},
		ExactFor:   map[string]string{},
		Links:      contents.Links,
		Order:      attributeOrder(original),
	}
	if was := source.Manifest; w.isSpliced { // the source is compressed, and its parts restore as it does
		w.manifest.Container, w.manifest.Superblock, w.manifest.FileSpace = was.Container, was.Superblock, was.FileSpace
	}

	for path, fact := range contents.ExactFor {
		w.manifest.ExactFor[key(path)] = fact
	}

	root := w.compressedTree(original.Clone(), contents)
	w.File, err = store.Create(path, root, store.Format{Container: store.HDF5, UserBlock: source.UserBlock, Lean: true})
	if err != nil {
		return nil, err
	}
	for _, o := range root.Datasets() {
		if p := variables[o.Path]; p != nil && err == nil {
			err = w.writeStreams(o, p)
		}
		if w.compact[o.Path] != nil && err == nil {
			err = w.WriteChunk(o, make([]int64, len(o.Space.Dims)), store.Chunk{Data: []byte(chunkcodec.CompactChunk)})
		}
	}
	if err != nil {
		_ = w.Close()
		return nil, err
	}
	return w, nil
}

// compressedTree changes a tree into that of the compressed file, and notes the changes in the manifest.
func (w *Writer) compressedTree(root *tree.Object, contents Contents) *tree.Object {
	variables := contents.Fields
	if hasNotice(root) {
		root.Remove(noticeAttribute, checksumsAttribute) // from an earlier compression, in another tool's copy
	}
	if !w.isSpliced {
		w.source.Altered().Disown(root)
	}
	if w.layout == Opaque && len(variables) > 0 {
		// The classic model has no named types.
		w.manifest.hide(root, noticeAttribute, checksumsAttribute, tree.ClassicModel)
		// netCDF's tools silently drop an opaque dataset unless they have met its type, by name, before it.
		named := &tree.Object{Kind: tree.NamedType, Path: opaqueTypePath, Type: opaqueType}
		root.Children = slices.Insert(root.Children, 0, named)
	} else {
		w.manifest.hide(root, noticeAttribute, checksumsAttribute)
		w.manifest.Container.KeepModel(root)
	}
	for _, o := range root.Datasets() {
		original := o.Storage
		o.Remove(descriptions...) // as above
		changed := true
		switch p := variables[o.Path]; {
		case p != nil:
			w.manifest.addField(o, p, w.layout)
			w.manifest.Variables[key(o.Path)].Streams = w.addStreams(p.Spliced)
			w.checksums = append(w.checksums, checksumOf(p.Sum, o))
		case w.compact[o.Path] != nil:
			w.addCompact(o, w.compact[o.Path])
		default:
			o.Storage, changed = contents.StorageOf(o)
		}
		if changed && !w.manifest.Container.IsClassic() {
			w.manifest.Storage[key(o.Path)] = original
		}
	}
	tree.Relink(root)
	return root
}

func (w *Writer) addStreams(streams map[string]wire.Stored) map[string]*Blob {
	blobs := map[string]*Blob{}
	for _, hash := range slices.Sorted(maps.Keys(streams)) {
		s := streams[hash]
		blobs[hash] = w.addBlob(int64(s.Size), &fetcher{fetch: func() ([]byte, error) { return s.Fetch(0, s.Size) }})
	}

	return blobs
}

func (w *Writer) addCompact(o *tree.Object, p *CodedCompact) {
	entry := Compact{Variable: p.Variable}
	w.manifest.require(&entry.Needs, chunkcodec.CompactFeature)
	w.manifest.Compact[o.Path] = &entry
	if p.Fetch != nil {
		entry.Stream = w.addBlob(p.Bytes, &fetcher{fetch: p.Fetch})
	}
	params := chunkcodec.NewParams(o.Type, chunkcodec.Chunking{Outer: 1, Points: p.Count, Inner: 1}, p.Hash)
	params.IsCompact = true
	o.Storage = o.Storage.Rechunked(o.Space.Dims, []tree.Filter{{ID: store.MeshzFilter, Values: params.Values()}})
}

func (m *Manifest) hide(o *tree.Object, names ...string) {
	for i, a := range o.Attributes {
		if !slices.Contains(names, a.Name) {
			continue
		}
		if a.Type.Numeric() || a.Type.Class == tree.DimensionList {
			a.Type = portable(a.Type)
		}
		m.Hidden[key(o.Path)] = append(m.Hidden[key(o.Path)], Hidden{i, a})
	}
	o.Remove(names...)
}

// portable drops the library's own description from a type that has no need of it.
func portable(t *tree.Type) *tree.Type {
	plain := *t
	plain.Encoded = nil
	return &plain
}

func (m *Manifest) addField(o *tree.Object, p *CodedField, layout Layout) {
	entry := p.Variable
	entry.Needs = nil // they come with its chunks
	m.Variables[key(o.Path)] = &entry
	if layout == Opaque {
		entry.Original = &Original{*portable(o.Type), o.Space.MaxDims}
		m.hide(o, tree.DimensionListName, tree.DimensionID, tree.DimensionIDs, "_FillValue")
		list := byteList(o.Path, offsetBytes*int64(len(p.Sizes))+p.Bytes())
		o.Type = list.Type
		o.Space = list.Space
		o.Storage = list.Storage
	} else {
		params := entry.params(o.Type)
		o.Storage = o.Storage.Rechunked(p.Chunk, []tree.Filter{{ID: store.MeshzFilter, Values: params.Values()}})
	}
	p.label(o)
}

// offsetBytes is the size of each of the numbers that start an opaque dataset, which say where its chunks end.
const offsetBytes = 8

func (w *Writer) writeStreams(o *tree.Object, p *CodedField) error {
	grid := tree.NewGrid(tree.Whole(p.Dims), p.Chunk)
	entry, kind := w.manifest.Variables[key(o.Path)], o.Type
	put := func(chunk int, stream []byte) error {
		return w.WriteChunk(o, grid.Cell(chunk).Start, store.Chunk{Data: stream})
	}
	if w.layout == Opaque {
		kind = &entry.Original.Type
		list := &listWriter{file: w.File, list: o}
		put = func(_ int, stream []byte) error {
			_, err := list.Write(stream)
			return err
		}
		if _, err := list.Write(wire.Bytes(p.ends())); err != nil {
			return err
		}
	}
	for chunk := range p.Sizes {
		stream, err := p.Stream(chunk)
		if err != nil {
			return err
		}
		if err := put(chunk, stream); err != nil {
			return err
		}
		w.manifest.requireFor(entry, kind, stream)
	}
	for _, stream := range p.Spliced {
		start, err := stream.Fetch(0, 1)
		if err != nil {
			return err
		}
		w.manifest.requireFor(entry, kind, start)
	}
	return nil
}

func (p *CodedField) ends() []int64 {
	ends := make([]int64, len(p.Sizes))
	end := offsetBytes * int64(len(p.Sizes))
	for i, size := range p.Sizes {
		end += size
		ends[i] = end
	}
	return ends
}

// Hold records a mesh, with our own copy of it unless that is nil.
func (w *Writer) Hold(m Mesh, ownCopy []byte) {
	if ownCopy != nil {
		m.Copy = w.addBlob(int64(len(ownCopy)), bytes.NewReader(ownCopy))
	}
	w.manifest.Meshes = append(w.manifest.Meshes, &m)
}

// Finish writes the manifest, and closes the file. Its notice names the variables that the fields cannot do without.
func (w *Writer) Finish(needed []string) (err error) {
	if err := w.recordExact(); err != nil {
		return err
	}
	if !w.isSpliced {
		if err := w.keepTail(); err != nil {
			return err
		}

		if w.manifest.Classic, err = w.source.ReadLayout(); err != nil {
			return err
		}
	}

	if err := w.AddAttribute(w.Root, notice(w.layout, needed)); err != nil {
		return err
	}
	if w.checksums != nil {
		if err := w.AddAttribute(w.Root, tree.IntAttribute(checksumsAttribute, w.checksums...)); err != nil {
			return err
		}
	}
	if err := w.writeAnnex(); err != nil {
		return err
	}
	return w.Close()
}

// recordExact notes the checksum that each exact variable has in the source, or as written if that differs.
func (w *Writer) recordExact() error {
	if err := w.ReadBack(); err != nil {
		return err
	}
	for _, o := range w.Root.Datasets() {
		file := w.File
		if !w.changed[o.Path] {
			file, o = w.source.File, w.source.At(o.Path)
		}

		isCoded := w.manifest.Variables[key(o.Path)] != nil || w.manifest.Compact[o.Path] != nil
		if isCoded || file != w.File && w.source.IsCoded(o) || !o.IsVariable() {
			continue
		}

		entry, err := w.describeExact(file, o)
		if err != nil {
			return problem.Reading(fmt.Errorf("cannot read %s: %w", o.Variable(), err))
		}
		w.manifest.Exact[key(o.Path)] = entry
	}
	return nil
}

// describeExact leaves an upgraded variable its checksum, so that an earlier change still shows.
func (w *Writer) describeExact(file *store.File, o *tree.Object) (entry Exact, err error) {
	written := w.At(o.Path)
	entry, isKnown := w.manifest.Exact[key(o.Path)]
	if !isKnown {
		if entry.Checksum, err = file.Checksum(o, store.BasisFor(o)); err != nil {
			return entry, err
		}

		if _, isChanged := w.manifest.Storage[key(o.Path)]; isChanged {
			entry.Chunk = written.Storage.Chunk
		}
	}

	if written.Storage.Layout == tree.Chunked {
		entry.Chunks, err = w.CountChunks(written)
	}

	return entry, err
}

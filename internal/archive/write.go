package archive

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"meshz/internal/coding/wire"
	"meshz/internal/file/filter"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// Packed is a variable that has been compressed, and waits to be written.
type Packed struct {
	Variable
	Description
	// Sizes has the length of each chunk's stream, and Stream fetches it.
	Sizes  []int64
	Stream func(chunk int) ([]byte, error)
	// Sum is the wire.Sum of the values that it decodes to.
	Sum uint64
}

// Bytes returns the size of the streams together.
func (p *Packed) Bytes() (bytes int64) {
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
	compact   map[string]*PackedCompact
}

// PackedCompact is a compact variable that waits to be written.
type PackedCompact struct {
	Compact
	// Bytes is the length of its stream, and Fetch gets that. A linked one has none.
	Bytes int64
	Fetch func() ([]byte, error)
}

// Contents is what meshz has coded of a file, by path.
type Contents struct {
	Packed  map[string]*Packed
	Compact map[string]*PackedCompact
	// Links has the relative and the absolute path of the file that linked variables are in.
	Links []string
}

// Create starts a compressed file, and writes its compressed variables.
func Create(path string, source *File, layout Layout, contents Contents) (w *Writer, err error) {
	variables := contents.Packed
	w = &Writer{source: source, layout: layout, compact: contents.Compact}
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
		Links:      contents.Links,
		Order:      attributeOrder(source.Root),
	}
	root := w.compressedTree(variables)
	w.File, err = store.Create(path, root, store.Format{Container: store.HDF5, UserBlock: source.UserBlock, Lean: true})
	if err != nil {
		return nil, err
	}
	for _, o := range root.Datasets() {
		if p := variables[o.Path]; p != nil && err == nil {
			err = w.writeStreams(o, p)
		}
		if w.compact[o.Path] != nil && err == nil {
			err = w.WriteChunk(o, make([]int64, len(o.Space.Dims)), store.Chunk{Data: []byte{compactTag}})
		}
	}
	if err != nil {
		_ = w.Close()
		return nil, err
	}
	return w, nil
}

// compressedTree returns the source's tree as the compressed file has it, and notes the changes in the manifest.
func (w *Writer) compressedTree(variables map[string]*Packed) *tree.Object {
	root := w.source.Root.Clone()
	if hasNotice(root) {
		root.Remove(noticeAttribute, checksumsAttribute) // from an earlier compression, in another tool's copy
	}
	w.source.Altered().Disown(root)
	if w.layout == Opaque && len(variables) > 0 {
		// The classic model has no named types.
		w.manifest.hide(root, noticeAttribute, checksumsAttribute, "_nc3_strict")
		// netCDF's tools silently drop an opaque dataset unless they have met its type, by name, before it.
		named := &tree.Object{Kind: tree.NamedType, Path: opaqueTypePath, Type: opaqueType}
		root.Children = slices.Insert(root.Children, 0, named)
	} else {
		w.manifest.hide(root, noticeAttribute, checksumsAttribute)
	}
	for _, o := range root.Datasets() {
		original := o.Storage
		o.Remove(descriptions...) // as above
		changed := true
		switch p := variables[o.Path]; {
		case p != nil:
			w.manifest.pack(o, p, w.layout)
			w.checksums = append(w.checksums, checksumOf(p.Sum, o))
		case w.compact[o.Path] != nil:
			w.addCompact(o, w.compact[o.Path])
		default:
			changed = storeExactly(o)
		}
		if changed && !w.source.Container.IsClassic() {
			w.manifest.Storage[key(o.Path)] = original
		}
	}
	tree.Relink(root)
	return root
}

func (w *Writer) addCompact(o *tree.Object, p *PackedCompact) {
	entry := p.Compact
	w.manifest.Compact[o.Path] = &entry
	if p.Fetch != nil {
		entry.Stream = w.addBlob(p.Bytes, &fetcher{fetch: p.Fetch})
	}
	params := NewParams(o.Type, Chunking{Outer: 1, Points: p.Count, Inner: 1}, p.Hash)
	params.IsCompact = true
	rechunk(o, o.Space.Dims, []tree.Filter{{ID: store.MeshzFilter, Values: params.values()}})
}

// storeExactly gives an exact variable filters that every reader has, and reports whether its storage changed.
func storeExactly(o *tree.Object) bool {
	switch {
	case !o.HasValues() || len(o.Space.Dims) == 0 || store.Sealed(o) != "" || isWellDeflated(o):
		return false
	case o.Type.Indirect:
		before := len(o.Storage.Filters)
		o.Storage.Filters = withoutPlugins(o.Storage.Filters)
		return len(o.Storage.Filters) < before
	}
	rechunk(o, exactChunk(o), filter.Exact(o.Type.Size).Filters)
	return true
}

// isWellDeflated reports whether deflating a dataset again would gain too little for its time.
func isWellDeflated(o *tree.Object) bool {
	const leastLevel, leastChunkBytes = 4, 64 << 10
	filters, chunk := o.Storage.Filters, tree.Product(o.Storage.Chunk)
	pipeline := filter.Pipeline{Filters: filters, ValueSize: o.Type.Size}
	if len(filters) != 2 || !pipeline.RunsHere() || o.Storage.RawEdges || !o.Type.Numeric() {
		return false
	}
	fits := chunk*int64(o.Type.Size) >= leastChunkBytes && chunk <= o.Space.Len()
	return fits && filters[1].ID == tree.Deflate && filters[1].Values[0] >= leastLevel
}

// exactChunk returns extents of a few megabytes, made of whole chunks of the source unless those are far larger.
func exactChunk(o *tree.Object) []int64 {
	const chunkBytes, mostExcess = 2 << 20, 16
	values := max(chunkBytes/int64(o.Type.Size), 1)
	unit := slices.Clone(o.Storage.Chunk)
	for axis := range unit {
		unit[axis] = min(unit[axis], o.Space.Dims[axis])
	}
	if tree.Product(unit) > mostExcess*values {
		unit = nil
	}
	chunk := tree.Blocks(o.Space.Dims, unit, values)
	for axis, length := range o.Space.Dims {
		chunk[axis] = min(chunk[axis], length)
	}
	return chunk
}

// rechunk keeps only what a dataset's storage says of its fill.
func rechunk(o *tree.Object, chunk []int64, filters []tree.Filter) {
	old := o.Storage
	o.Storage = tree.Storage{Layout: tree.Chunked, Chunk: chunk, Filters: filters}
	o.Storage.Fill = old.Fill
	o.Storage.NoFill = old.NoFill
	o.Storage.FillTime = old.FillTime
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

func (m *Manifest) pack(o *tree.Object, p *Packed, layout Layout) {
	entry := p.Variable
	m.Variables[key(o.Path)] = &entry
	if layout == Opaque {
		entry.Original = &Original{*portable(o.Type), o.Space.MaxDims}
		m.hide(o, tree.DimensionListName, tree.DimensionID, tree.DimensionIDs, "_FillValue")
		list := byteList(o.Path, offsetBytes*int64(len(p.Sizes))+p.Bytes())
		o.Type = list.Type
		o.Space = list.Space
		o.Storage = list.Storage
	} else {
		params := NewParams(o.Type, p.Chunking, entry.Hash)
		rechunk(o, p.Chunk, []tree.Filter{{ID: store.MeshzFilter, Values: params.values()}})
	}
	p.label(o)
}

// offsetBytes is the size of each of the numbers that start an opaque dataset, which say where its chunks end.
const offsetBytes = 8

func (w *Writer) writeStreams(o *tree.Object, p *Packed) error {
	grid := tree.NewGrid(tree.Whole(p.Dims), p.Chunk)
	put := func(chunk int, stream []byte) error {
		return w.WriteChunk(o, grid.Cell(chunk).Start, store.Chunk{Data: stream})
	}
	if w.layout == Opaque {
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
	}
	return nil
}

func (p *Packed) ends() []int64 {
	ends := make([]int64, len(p.Sizes))
	end := offsetBytes * int64(len(p.Sizes))
	for i, size := range p.Sizes {
		end += size
		ends[i] = end
	}
	return ends
}

// HeldMesh is a mesh on its way into a file.
type HeldMesh struct {
	Mesh
	// Compact returns our own copy of it.
	Compact func() []byte
	// LeastBytes is a quick and low guess at the size of that.
	LeastBytes func() int64
}

// Finish writes the manifest, and closes the file. With onlyCopy, the file will have no original to go back to.
func (w *Writer) Finish(meshes []HeldMesh, onlyCopy bool) (err error) {
	needed, err := w.holdMeshes(meshes, onlyCopy)
	if err != nil {
		return err
	}
	if err := w.recordExact(); err != nil {
		return err
	}
	if err := w.keepTail(); err != nil {
		return err
	}
	w.manifest.Classic, err = w.source.ReadLayout()
	if err != nil {
		return err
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

// recordExact notes the checksum that each exact variable has in the source.
func (w *Writer) recordExact() error {
	for _, o := range w.source.Root.Datasets() {
		isCoded := w.manifest.Variables[key(o.Path)] != nil || w.manifest.Compact[o.Path] != nil || w.source.IsPacked(o)
		if isCoded || !o.IsVariable() {
			continue
		}
		checksum, err := w.source.Checksum(o, store.BasisFor(o))
		if err != nil {
			return problem.Reading(fmt.Errorf("cannot read %s: %w", o.Variable(), err))
		}
		entry := Exact{Checksum: checksum}
		if _, isChanged := w.manifest.Storage[key(o.Path)]; isChanged {
			entry.Chunk = w.At(o.Path).Storage.Chunk
		}
		w.manifest.Exact[key(o.Path)] = entry
	}
	return nil
}

// mostForCopies is how much a file that has an original may grow so that its coordinates can be edited safely.
const mostForCopies = 0.03

// holdMeshes decides which meshes get a copy, the smallest first, and returns the variables that the others need.
func (w *Writer) holdMeshes(meshes []HeldMesh, onlyCopy bool) (needed []string, err error) {
	written, err := w.Written()
	if err != nil {
		return nil, err
	}
	room := int64(mostForCopies * float64(written))
	slices.SortStableFunc(meshes, func(a, b HeldMesh) int { return cmp.Compare(a.Recipe.Size, b.Recipe.Size) })
	for _, m := range meshes {
		w.manifest.Meshes = append(w.manifest.Meshes, &m.Mesh)
		isLoose := func(path string) bool { return w.compact[path] == nil }
		// No user can edit the annex, so a mesh that is built from there is its own copy.
		if m.Holding == Linked || m.Holding == InFile && !slices.ContainsFunc(m.Recipe.Paths(), isLoose) {
			continue
		}
		// A copy is not made only to find that it is too large.
		size := room
		if m.Holding != InFile || onlyCopy || m.LeastBytes() < room {
			size = int64(len(m.Compact()))
		}
		if m.Holding == InFile && !onlyCopy && size >= room {
			for _, path := range m.Recipe.Paths() {
				needed = append(needed, strings.TrimPrefix(path, "/"))
			}
			continue
		}
		room -= size
		m.Copy = w.addBlob(size, bytes.NewReader(m.Compact()))
	}
	slices.Sort(needed)
	return slices.Compact(needed), nil
}

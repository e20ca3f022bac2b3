package archive

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"meshz/internal/coding/wire"
	"meshz/internal/file/hdf5"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
)

// Packed is a variable that has been compressed, and waits to be written.
type Packed struct {
	Variable
	Description
	// Sizes has the length of each chunk's stream, and Stream fetches it.
	Sizes  []int64
	Stream func(chunk int) ([]byte, error)
}

// Bytes returns the size of the streams together.
func (p *Packed) Bytes() (bytes int64) {
	for _, size := range p.Sizes {
		bytes += size
	}
	return bytes
}

var notices = map[Layout]string{
	Filter: fmt.Sprintf("They are stored under HDF5 filter %d, so other programs read them once the meshz plugin is on HDF5_PLUGIN_PATH.", hdf5.MeshzFilter),
	Opaque: "They are stored as opaque bytes.",
}

const notice = "This file was compressed by meshz, an error-bounded lossy compressor for unstructured meshes. " +
	"Variables with a meshz_mesh attribute are compressed to within their meshz_error_bound. %s " +
	"To get an ordinary file back, install meshz and run: meshz restore -o restored.nc THIS_FILE"

// Create writes a compressed file, all but the values of its exact variables. Variables are keyed by path.
func Create(path string, source *store.File, layout Layout, variables map[string]*Packed, meshes []*Mesh) (*store.File, error) {
	root := source.Root.Clone()
	m := &Manifest{
		Version: Version, Container: source.Container, Superblock: source.Superblock, Meshes: meshes,
		Variables: map[string]*Variable{}, Storage: map[string]tree.Storage{}, Hidden: map[string][]Hidden{},
	}
	m.hide(root, "_nc3_strict") // the classic model has no groups
	root.Set(tree.TextAttribute(noticeAttribute, fmt.Sprintf(notice, notices[layout])))
	for _, o := range root.Datasets() {
		original := o.Storage
		o.Remove(descriptions...) // from an earlier compression, in another tool's copy
		if p := variables[o.Path]; p != nil {
			m.pack(o, p, layout)
		} else if !deflate(o) {
			continue
		}
		if source.Container == store.HDF5 || source.Container == store.NetCDF4 {
			m.Storage[key(o.Path)] = original
		}
	}
	tree.Relink(root)

	manifest, err := m.encode()
	if err != nil {
		return nil, err
	}
	group := &tree.Object{Path: groupPath, AttributeOrder: root.AttributeOrder, LinkOrder: root.LinkOrder}
	if layout == Opaque && len(variables) > 0 {
		// netCDF's tools silently drop an opaque dataset unless they have met its type, by name, before it.
		root.Children = slices.Insert(root.Children, 0, &tree.Object{Kind: tree.NamedType, Path: opaqueTypePath, Type: opaqueType})
	}
	blobs := map[string][]byte{manifestPath: manifest}
	group.Children = append(group.Children, blob(manifestPath, len(manifest)))
	for _, mesh := range meshes {
		if mesh.Holding == Embedded {
			blobs[mesh.path()], group.Children = mesh.Copy, append(group.Children, blob(mesh.path(), len(mesh.Copy)))
		}
	}
	root.Children = append(root.Children, group)

	out, err := store.Create(path, root, store.Format{Container: store.HDF5, UserBlock: source.UserBlock, Lean: true})
	if err != nil {
		return nil, err
	}
	for _, o := range root.Datasets() {
		if data, ok := blobs[o.Path]; ok {
			err = out.Write(o, tree.Whole(o.Space.Dims), data)
		} else if p := variables[o.Path]; p != nil {
			err = p.write(out, o)
		}
		if err != nil {
			_ = out.Close()
			return nil, err
		}
	}
	return out, nil
}

var opaqueType = &tree.Type{Class: tree.Opaque, Size: 1, Named: opaqueTypePath}

func blob(path string, size int) *tree.Object {
	return &tree.Object{
		Kind: tree.Dataset, Path: path, Type: &tree.Type{Class: tree.Unsigned, Size: 1}, Space: tree.Fixed(int64(size)),
		Storage: tree.Storage{Layout: tree.Contiguous, FillTime: tree.FillIfSet},
	}
}

// deflate gives an exact variable shuffle and deflate, and reports whether it could.
func deflate(o *tree.Object) bool {
	if o.Stored == 0 || o.Space.Len() == 0 || len(o.Space.Dims) == 0 || o.Type.Indirect || o.Storage.Layout == tree.Elsewhere || store.Sealed(o) != "" {
		return false
	}
	const blockBytes = 2 << 20
	values, unit := max(blockBytes/int64(o.Type.Size), 1), slices.Clone(o.Storage.Chunk)
	for axis := range unit {
		unit[axis] = min(unit[axis], o.Space.Dims[axis])
	}
	if tree.Product(unit) > 16*values {
		unit = nil
	}
	o.Storage.Layout, o.Storage.Chunk, o.Storage.AllocTime = tree.Chunked, tree.Blocks(o.Space.Dims, unit, values), 0
	for axis, length := range o.Space.Dims {
		o.Storage.Chunk[axis] = min(o.Storage.Chunk[axis], length)
	}
	o.Storage.Filters = store.ExactFilters(o.Type.Size)
	return true
}

func (m *Manifest) hide(o *tree.Object, names ...string) {
	for i, a := range o.Attributes {
		if slices.Contains(names, a.Name) {
			if a.Type.Numeric() || a.Type.Class == tree.DimensionList {
				a.Type = portable(a.Type)
			}
			m.Hidden[key(o.Path)] = append(m.Hidden[key(o.Path)], Hidden{i, a})
		}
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
		bytes := blob(o.Path, 8*len(p.Sizes)+int(p.Bytes()))
		o.Type, o.Space, o.Storage = opaqueType, bytes.Space, bytes.Storage
	} else {
		o.Storage.Layout, o.Storage.Chunk, o.Storage.AllocTime = tree.Chunked, p.Chunk, 0
		o.Storage.Filters = []tree.Filter{{ID: hdf5.MeshzFilter, Values: NewParams(o.Type, p.Chunking, entry.Hash).values()}}
	}

	earlier := o.Floats(BoundAttribute)
	if total := TotalBounds(p.Bounds, earlier); slices.Max(total) > 0 {
		o.Set(tree.FloatAttribute(BoundAttribute, total...))
	}
	if slices.Max(p.Pointwise) > 0 && earlier == nil {
		o.Set(tree.FloatAttribute(PointwiseAttribute, p.Pointwise...))
	}
	for _, a := range [][2]string{{MeshAttribute, p.Mesh}, {hashAttribute, p.Description.Hash}, {locationAttribute, p.Location}, {predictorAttribute, p.Predictor}} {
		o.Set(tree.TextAttribute(a[0], cmp.Or(a[1], "none")))
	}
}

// TotalBounds adds to each part's bound the one from an earlier compression, if any.
func TotalBounds(bounds, earlier []float64) []float64 {
	total := slices.Clone(bounds)
	for i := 0; i < len(total) && len(earlier) > 0; i++ {
		if before := earlier[min(i, len(earlier)-1)]; before > 0 && !math.IsInf(before, 0) {
			total[i] += before
		}
	}
	return total
}

func (p *Packed) write(out *store.File, o *tree.Object) error {
	opaque, at := o.Type.Class == tree.Opaque, int64(0)
	add := func(data []byte) error {
		at += int64(len(data))
		return out.Write(o, tree.Box{Start: []int64{at - int64(len(data))}, Count: []int64{int64(len(data))}}, data)
	}
	if opaque {
		ends, end := make([]int64, len(p.Sizes)), 8*int64(len(p.Sizes))
		for i, size := range p.Sizes {
			end += size
			ends[i] = end
		}
		if err := add(wire.Bytes(ends)); err != nil {
			return err
		}
	}
	grid := tree.NewGrid(tree.Whole(p.Dims), p.Chunk)
	for i := range p.Sizes {
		stream, err := p.Stream(i)
		if err == nil && opaque {
			err = add(stream)
		} else if err == nil {
			err = out.WriteChunk(o, grid.Cell(i).Start, hdf5.Chunk{Data: stream})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

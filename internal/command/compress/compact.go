package compress

import (
	"bytes"
	"context"
	"slices"
	"sync"
	"unicode/utf8"

	"meshz/internal/archive"
	"meshz/internal/coding/exact"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/tuning"
	"meshz/internal/coding/wire"
	"meshz/internal/decide/survey"
	"meshz/internal/file/filter"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/derive"
	"meshz/internal/mesh/geometry"
	"meshz/internal/support/parallel"
)

// compactor codes the exact variables of a file.
type compactor struct {
	*compression
	fields map[string]*survey.Field // those that can be compact, by path
	arrays *archive.Arrays
	held   sync.Map // the values that rules have taken, by path
	rules  map[string]*derive.Rule
	// needed has those that a rule or a mesh takes, which are compact even where deflate would do as well.
	needed map[string]bool
}

func canBeCompact(f *survey.Field) bool {
	isStored := f.HasValues() && len(f.Space.Dims) > 0 && f.Space.Len() > 0 && store.Sealed(f.Object) == ""
	return isStored && f.Type.Numeric() && f.Bytes() <= archive.MostCompactBytes && utf8.ValidString(f.Path)
}

// compact returns the exact variables that are worth coding, by path, and the meshes that they use.
func (c *compression) compact(ctx context.Context) (map[string]*archive.PackedCompact, []*preparedMesh, error) {
	k := &compactor{compression: c, fields: map[string]*survey.Field{}, needed: map[string]bool{}}
	k.arrays = &archive.Arrays{Values: k.heldValues, Threads: c.Threads}
	var fields []*survey.Field
	for _, f := range c.surveyed.Fields {
		if c.packed[f.Path] == nil && canBeCompact(f) {
			k.fields[f.Path], fields = f, append(fields, f)
		}
	}
	k.chooseRules()
	coded := make([]*archive.PackedCompact, len(fields))
	meshes := make([]*preparedMesh, len(fields))
	err := parallel.Try(len(fields), c.Threads, func(i int) (err error) {
		if err := ctx.Err(); err != nil {
			return err
		}
		coded[i], meshes[i], err = k.code(fields[i])
		return err
	})
	all := map[string]*archive.PackedCompact{}
	for i, f := range fields {
		if coded[i] != nil {
			all[f.Path] = coded[i]
		}
	}
	return all, meshes, err
}

func littleEndian(file *archive.File, o *tree.Object) ([]byte, error) {
	whole := tree.Whole(o.Space.Dims)
	values, err := file.ReadAny(o, whole)
	if err != nil {
		return nil, survey.Unreadable(file, o, whole, err)
	}
	o.Type.Swap(values)
	return values, nil
}

type described struct {
	*archive.Compact
	values []byte
}

// deflatedBytes judges by the middle of the values.
func (d described) deflatedBytes() int {
	const middleBytes = 128 << 10
	count := min(d.Count, middleBytes/d.Size)
	middle := d.values[(d.Count-count)/2*d.Size:][:count*d.Size]
	return int(float64(filter.Exact(d.Size).Size(middle)) * float64(d.Count) / float64(count))
}

func (k *compactor) read(path string) (described, error) {
	if known, ok := k.held.Load(path); ok {
		held, _ := known.(described)
		return held, nil
	}
	o := k.fields[path].Object
	values, err := littleEndian(k.surveyed.File, o)
	return described{archive.NewCompact(o, values), values}, err
}

func (k *compactor) heldValues(path string) (*archive.Compact, []byte, error) {
	d, err := k.read(path)
	if err == nil {
		k.held.Store(path, d)
	}
	return d.Compact, d.values, err
}

// chooseRules takes the best of the rules proposed for each variable, but none by which one would need itself.
func (k *compactor) chooseRules() {
	k.rules = map[string]*derive.Rule{}
	for _, site := range k.surveyed.Sites {
		if site.File == k.surveyed.File.File {
			k.need(site.ForPositions())
		}
	}
	for _, m := range k.meshes {
		if m.Holding == archive.InFile {
			k.need(m.Recipe)
		}
	}
	for _, p := range propose(k.surveyed) {
		isUsable := func(path string) bool { return k.fields[path] != nil && !k.takes(path, p.target) }
		if k.fields[p.target] == nil || k.rules[p.target] != nil || k.isLinked(p.target) {
			continue
		}
		if !slices.ContainsFunc(p.rule.Paths(), func(path string) bool { return !isUsable(path) }) && k.fit(p) {
			k.rules[p.target] = p.rule
			for _, path := range p.rule.Paths() {
				k.needed[path] = true
			}
		}
	}
}

// takes reports whether one variable is another, or follows from it.
func (k *compactor) takes(path, other string) bool {
	rule := k.rules[path]
	follows := func(input string) bool { return k.takes(input, other) }
	return path == other || rule != nil && slices.ContainsFunc(rule.Paths(), follows)
}

// linkedValues returns those that the mesh file has for a variable, if it is to be linked to.
func (k *compactor) linkedValues(path string) []byte {
	if !k.mayLink(path) {
		return nil
	}
	o, own := k.MeshFile.File().At(path), k.fields[path]
	isAlike := o != nil && o.Kind == tree.Dataset && o.Type.Class == own.Type.Class && o.Bytes() == own.Bytes()
	if !isAlike || k.MeshFile.Is(k.surveyed.File.Path) {
		return nil
	}
	values, _ := littleEndian(k.MeshFile.File(), o) // one that cannot be read is not the same
	return values
}

func (k *compactor) isLinked(path string) bool {
	theirs := k.linkedValues(path)
	if theirs == nil {
		return false
	}
	d, err := k.read(path)
	return err == nil && bytes.Equal(theirs, d.values)
}

// code returns nil for a variable that is better deflated. It returns the mesh too, if it used one.
func (k *compactor) code(f *survey.Field) (p *archive.PackedCompact, mesh *preparedMesh, err error) {
	const leastBytes, overhead = 1 << 9, 150
	if f.Bytes() < leastBytes && !k.needed[f.Path] {
		return nil, nil, nil
	}
	d, err := k.read(f.Path)
	if err != nil {
		return nil, nil, err
	}
	p = &archive.PackedCompact{Compact: *d.Compact}
	if bytes.Equal(k.linkedValues(f.Path), d.values) {
		return p, nil, nil
	}
	var guide exact.Guide
	if p.Rule = k.rules[f.Path]; p.Rule != nil {
		if guide, err = p.Rule.Guide(k.arrays, d.Count, d.Width); err != nil {
			return nil, nil, err
		}
	}
	coded := exact.Encode(d.Array(d.values), guide)
	const worthKriging = 4 // times smaller than its values, and no more
	if p.Rule == nil && !k.needed[f.Path] && worthKriging*len(coded) > len(d.values) {
		if kriged, how, used := k.krige(f, d); kriged != nil && len(kriged) < len(coded) {
			coded, p.Kriging, mesh = kriged, how, used
		}
	}
	if !k.needed[f.Path] && len(coded)+overhead > d.deflatedBytes() {
		return nil, nil, nil
	}
	entry, err := k.spool.put(wire.Seal(coded))
	p.Bytes, p.Fetch = entry.size, func() ([]byte, error) { return k.spool.get(entry) }
	k.work.Advance(f.Bytes())
	return p, mesh, err
}

// krige codes floats on a mesh as a lossy stream, and then what that leaves. It returns no stream where it cannot.
func (k *compactor) krige(f *survey.Field, d described) ([]byte, *archive.Kriged, *preparedMesh) {
	const fineness = 1 << 16 // of the range: finer than most fields are smooth, and coarser than their last digits
	if f.Site == nil || f.Site.File != k.surveyed.File.File || f.Type.Class != tree.Float {
		return nil, nil, nil
	}
	mesh, err := k.prepare(k.surveyed, f.Site, false)
	if err != nil || slices.ContainsFunc(mesh.Recipe.Paths(), func(path string) bool { return !k.needed[path] }) {
		return nil, nil, nil
	}
	c := *d.Compact
	inner := int(tree.Product(f.Space.Dims[f.Axes.Point+f.Axes.Span:]))
	c.Kriging = &archive.Kriged{Mesh: mesh.Hash, Outer: c.Count / inner / f.Site.Size, Inner: inner}
	params := c.KrigedParams()
	if !params.Allowed() {
		return nil, nil, nil
	}
	options := stream.Options{Missing: f.Missing(0), Method: stream.Kriging, Threads: k.Threads}
	options.Limits = quantize.Limits{Bound: params.Extent(d.values, options.Missing).Width() / fineness}
	options.Tuning.Effort = tuning.Fast
	lossy, err := params.Encode(d.values, mesh.plan, options)
	if err != nil {
		return nil, nil, nil
	}
	guide, err := archive.KrigedGuide(&c, mesh.plan, lossy.Stream, k.Threads)
	if err != nil {
		return nil, nil, nil
	}
	return append(wire.AppendBlock(nil, lossy.Stream), exact.Encode(c.Array(d.values), guide)...), c.Kriging, mesh
}

func (k *compactor) need(recipe geometry.Recipe) {
	for _, path := range recipe.Paths() {
		k.needed[path] = k.fields[path] != nil
	}
}

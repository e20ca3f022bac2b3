package archive

import (
	"fmt"
	"slices"

	"meshz/internal/coding/wire"
	"meshz/internal/file/filter"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/words"
)

// Other tools copy attributes as they are, whatever they do to the values. See docs/spec/format.md, "Copies".
const (
	// checksumsAttribute lists a checksum for each lossy variable, by which a copy can be known for a faithful one.
	checksumsAttribute = "meshz_checksums"
	// alteredAttribute takes the place of a bound that may no longer hold.
	alteredAttribute = "meshz_lossy"
	alteredNote      = "These values come from lossy compression. " +
		"Another tool has since joined, cut or changed them, so no bound is known."
)

// checksumOf ties the sum of a variable's words to the bounds that it claims.
func checksumOf(sum uint64, o *tree.Object) int32 {
	return int32(wire.Checksum(0, wire.Append(wire.Append(nil, sum), o.Floats(BoundAttribute)...)))
}

// IsDescribed reports whether meshz wrote a file, or the one that it was copied from, and it has not been restored.
func (f *File) IsDescribed() bool {
	return f.Compressed || hasNotice(f.Root) || slices.ContainsFunc(f.Root.Datasets(), isDescribed)
}

func isDescribed(o *tree.Object) bool { return o.Attribute(predictorAttribute) != nil }

// Altered is the variables whose bounds meshz cannot vouch for, since another tool has written their values.
type Altered []*tree.Object

// Has reports whether the variable at a path is one of them.
func (a Altered) Has(path string) bool {
	return slices.ContainsFunc(a, func(o *tree.Object) bool { return o.Path == path })
}

// Disown takes their bounds out of a tree.
func (a Altered) Disown(root *tree.Object) {
	for _, o := range root.Datasets() {
		if a.Has(o.Path) {
			o.Remove(BoundAttribute, PointwiseAttribute)
			o.Set(tree.TextAttribute(alteredAttribute, alteredNote))
		}
	}
}

// Warnings returns one, or none.
func (a Altered) Warnings() []string {
	var names []string
	for _, o := range a {
		names = append(names, o.Variable())
	}
	if names == nil {
		return nil
	}
	return []string{fmt.Sprintf("another tool has joined, cut or changed %s, so the bound that meshz recorded "+
		"may no longer hold, and is dropped", words.Some(names))}
}

// MayBeAltered is a quick guess at Altered, which reads nothing. It goes by whether the manifest still fits a dataset.
func (f *File) MayBeAltered(o *tree.Object) bool {
	entry := f.Entry(o)
	return isDescribed(o) && (entry == nil || !slices.Equal(entry.Dims, o.Space.Dims))
}

func (f *File) findAltered() (altered Altered) {
	for _, o := range f.Root.Datasets() {
		claims := isDescribed(o) && o.Attribute(BoundAttribute) != nil
		if claims && !f.isAsWritten(o) && !f.isFaithfulCopy(o) {
			altered = append(altered, o)
		}
	}
	return altered
}

// isAsWritten reports whether a variable still has its shape, and only meshz's own chunks. Damage is not its concern.
func (f *File) isAsWritten(o *tree.Object) bool {
	p := f.coded[o.Path]
	if p == nil || p.entry != nil && !slices.Equal(p.entry.Dims, o.Space.Dims) {
		return false
	}
	for number := 0; number < p.grid.Len() && !p.opaque; number++ {
		stream, err := f.stream(p, number)
		if err == nil && (filter.IsPassThrough(stream) || stream == nil && p.entry == nil) {
			return false
		}
	}
	return true
}

func (f *File) isFaithfulCopy(o *tree.Object) bool {
	checksums := f.Root.Floats(checksumsAttribute)
	if checksums == nil || o.Type.Class != tree.Float || store.IsSparse(o) {
		return false
	}
	whole := tree.Whole(o.Space.Dims)
	grid := tree.NewGrid(whole, f.Blocks(o))
	var sum uint64
	for i := range grid.Len() {
		data, err := f.ReadAny(o, grid.Cell(i).Intersect(whole))
		if err != nil {
			return false
		}
		o.Type.Swap(data)
		sum += wire.Sum(data)
	}
	return slices.Contains(checksums, float64(checksumOf(sum, o)))
}

// isOthersWork reports whether the plugin made all the chunks of a dataset under our filter, for another tool.
// Its parameters then mean nothing: NCO hands them on to other variables, and keeps only the last.
func (f *File) isOthersWork(o *tree.Object) bool {
	if len(o.Storage.Filters) > 1 || o.Stored == 0 && !o.IndexDamaged {
		return true
	}
	first, err := f.ReadChunk(o, make([]int64, len(o.Space.Dims)))
	return err == nil && filter.IsPassThrough(first.Data)
}

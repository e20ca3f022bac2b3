package archive

import (
	"bytes"
	"errors"
	"maps"
	"slices"

	"meshz/internal/chunkcodec/compact"
	"meshz/internal/file/tree"
)

// A base is an exact variable that the chunks of a field cannot be decoded without. Like a mesh, it is known by its
// hash, and the annex may have a copy that no edit can reach. One that is compact is in the annex already.

// HoldBase records a base, with our own copy of it unless that is nil.
func (w *Writer) HoldBase(path string, v compact.Variable, ownCopy []byte) {
	base := &Compact{Variable: v}
	if ownCopy != nil {
		base.Stream = w.addBlob(int64(len(ownCopy)), bytes.NewReader(ownCopy))
	}

	for w.manifest.Bases[path] != nil { // joined files may each have their own
		path += "'"
	}

	w.manifest.Bases[path] = base
}

// Hashes lists those of the meshes and the arrays that the manifest has.
func (f *File) Hashes() (all []string) {
	for _, m := range f.Manifest.Meshes {
		all = append(all, m.Hash)
	}

	for _, arrays := range []map[string]*Compact{f.Manifest.Compact, f.Manifest.Bases} {
		for _, array := range arrays {
			all = append(all, array.Hash)
		}
	}

	for _, v := range f.Manifest.Variables {
		all = slices.AppendSeq(all, maps.Keys(v.Streams))
	}

	return all
}

// BaseWith returns the path and the record of the base with a hash, which may be a compact variable, or nil.
func (f *File) BaseWith(hash string) (string, *Compact) {
	if path := f.CompactWith(hash); path != "" {
		return path, f.Manifest.Compact[path]
	}

	path := firstWith(f.Manifest.Bases, hash)
	return path, f.Manifest.Bases[path]
}

// base returns the values of the base with a hash, and finds them only once.
func (f *File) base(hash string) ([]byte, error) {
	return f.arrays.Kept(hash, func() ([]byte, error) {
		path := firstWith(f.Manifest.Bases, hash)
		if path == "" {
			return nil, errPartialCopy("its base, or the stream of one of its chunks,")
		}

		return f.findBase(path, f.Manifest.Bases[path])
	})
}

func (f *File) findBase(path string, base *Compact) ([]byte, error) {
	values, err := f.heldBase(path, base)
	if err == nil {
		return values, nil
	}

	if values := f.valuesLike(path, base); values != nil {
		return values, nil
	}

	for _, given := range f.options.Meshes {
		if other, failure := f.openLinked(given); failure == nil {
			values = other.valuesLike(path, base)
			_ = other.Close() // only read
		}

		if values != nil {
			return values, nil
		}
	}

	return nil, explainLoss("base "+path[1:], err)
}

// heldBase reads a base from where the file looks first.
func (f *File) heldBase(path string, base *Compact) ([]byte, error) {
	if base.Stream != nil {
		return f.decodeCompact(path, base)
	}

	if o := f.At(path); o == nil || f.IsCoded(o) {
		return nil, errors.New("it is gone")
	}

	values, err := f.Numbers(path)
	if err == nil && compact.HashOf(values) != base.Hash {
		return nil, errOtherMesh
	}

	return values, err
}

// valuesLike looks for a base under any name, its own first. It returns nil if no variable has those values.
func (f *File) valuesLike(path string, base *Compact) []byte {
	for _, o := range append([]*tree.Object{f.At(path)}, f.Root.Datasets()...) {
		isExact := o != nil && o.Kind == tree.Dataset && (!f.IsCoded(o) || f.IsCompact(o))
		if !isExact || o.Type.Class != tree.Float || o.Bytes() != int64(base.Count*base.Size) {
			continue
		}

		if values, err := f.Numbers(o.Path); err == nil && compact.HashOf(values) == base.Hash {
			return values
		}
	}

	return nil
}

// CheckBases returns an error for each base in use that is not sound where the file looks for it first.
func (f *File) CheckBases() (failures []error) {
	for _, path := range slices.Sorted(maps.Keys(f.Manifest.Bases)) {
		base := f.Manifest.Bases[path]
		if base.Stream == nil || !f.usesBase(base.Hash) {
			continue // reading the fields shows whether one with no copy can be found
		}

		if _, err := f.heldBase(path, base); err != nil {
			failures = append(failures, explainLoss("base "+path[1:], err))
		}
	}

	return failures
}

func (f *File) usesBase(hash string) bool {
	for _, p := range f.coded {
		if p.Base == hash && p.needsPlan(f) {
			return true
		}
	}

	return false
}

func (m *Manifest) basesAreSound() bool {
	for path, base := range m.Bases {
		if path == "" || base == nil || !base.IsSound() || base.Rule != nil || base.Kriging != nil {
			return false
		}
	}

	return true
}

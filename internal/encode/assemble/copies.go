package assemble

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/encode/method"
	"meshz/internal/facts"
)

// mostForCopies is how much a file that has an original may grow so that what its fields need can be edited safely.
const mostForCopies = 0.03

// copies is the meshes and the bases of a file, each with our own copy of it or with nil.
type copies struct {
	meshes []held[*method.Mesh]
	bases  []held[*facts.Base]
	// needed lists the variables that have no copy, and that the others cannot do without.
	needed []string
	bytes  int64
}

type held[T any] struct {
	thing   T
	ownCopy []byte
}

// copies decides them for a file that has some size without them.
func (f File) copies(size int64) (c copies) {
	room := int64(mostForCopies * float64(size))
	for _, m := range f.distinctMeshes() {
		var ownCopy []byte
		switch holding := m.Record.Holding; {
		case holding == archive.Linked:
		case holding == archive.InFile && f.isAllCompact(m.Record.Recipe.Paths()):
			// No user can edit the annex, so a mesh that is built from there is its own copy.
		case holding == archive.Embedded || f.IsOnlyCopy || fits(m, room-c.bytes):
			ownCopy = m.Copy()
		default:
			for _, path := range m.Record.Recipe.Paths() {
				c.needed = append(c.needed, strings.TrimPrefix(path, "/"))
			}
		}

		c.meshes = append(c.meshes, held[*method.Mesh]{m, ownCopy})
		c.bytes += int64(len(ownCopy))
	}

	for _, base := range f.bases() {
		ownCopy := f.copyOf(base, room-c.bytes)
		if ownCopy == nil {
			c.needed = append(c.needed, strings.TrimPrefix(base.Path, "/"))
		}

		c.bases = append(c.bases, held[*facts.Base]{base, ownCopy})
		c.bytes += int64(len(ownCopy))
	}

	slices.Sort(c.needed)
	c.needed = slices.Compact(c.needed)
	return c
}

// fits does not make a copy only to find that it is too large.
func fits(m *method.Mesh, room int64) bool {
	return m.LeastCopyBytes() < room && int64(len(m.Copy())) < room
}

// copyOf returns nil where there is no room for one.
func (f File) copyOf(base *facts.Base, room int64) []byte {
	if !f.IsOnlyCopy && base.LeastBytes(base.Values) >= room {
		return nil
	}

	if ownCopy := base.Encode(base.Values); f.IsOnlyCopy || int64(len(ownCopy)) <= room {
		return ownCopy
	}

	return nil
}

func (f File) isAllCompact(paths []string) bool {
	return !slices.ContainsFunc(paths, func(path string) bool { return f.Compact[path] == nil })
}

// distinctMeshes has the smallest first.
func (f File) distinctMeshes() (distinct []*method.Mesh) {
	for _, m := range f.Meshes {
		if !slices.ContainsFunc(distinct, func(other *method.Mesh) bool { return other.Record.Hash == m.Record.Hash }) {
			distinct = append(distinct, m)
		}
	}

	bySize := func(a, b *method.Mesh) int { return cmp.Compare(a.Record.Recipe.Size, b.Record.Recipe.Size) }
	slices.SortStableFunc(distinct, bySize)
	return distinct
}

// bases lists those that are not compact, by their paths.
func (f File) bases() (all []*facts.Base) {
	byPath := map[string]*facts.Base{}
	for _, field := range f.Fields {
		if base := field.Parts[0].Facts.Needs(); base != nil && f.Compact[base.Path] == nil {
			byPath[base.Path] = base
		}
	}

	for _, path := range slices.Sorted(maps.Keys(byPath)) {
		all = append(all, byPath[path])
	}

	return all
}

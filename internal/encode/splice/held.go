package splice

import (
	"fmt"
	"slices"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/file/tree"
)

// The new file holds each mesh and each base once, in whichever way its input does.

// meshOf returns the mesh of a dataset, which may be nil, or nil if it needs none.
func meshOf(file *archive.File, o *tree.Object) *archive.Mesh {
	if o == nil || !file.IsCoded(o) {
		return nil
	}

	return file.MeshWith(file.ParamsOf(o).Hash)
}

// meshArraysOf lists the variables that the mesh of a dataset is built from, unless there is another way to it.
func meshArraysOf(file *archive.File, o *tree.Object) (paths []string) {
	for _, m := range file.MeshesOf(o) {
		if m.Holding == archive.InFile && m.Copy == nil {
			paths = append(paths, m.Arrays()...)
		}
	}

	return paths
}

func hasArraysOf(m *archive.Mesh, present map[string]*tree.Object) bool {
	isAbsent := func(path string) bool { return present[path] == nil }
	return m.Holding == archive.InFile && !slices.ContainsFunc(m.Arrays(), isAbsent)
}

// hold records what the streams need. It returns the variables that they then cannot do without.
func (w *writer) hold(out *archive.Writer) (needed []string, err error) {
	held := map[string]bool{"": true}
	for _, n := range w.needs {
		var ofMesh, ofBase []string
		if !held[n.Hash] {
			ofMesh, err = w.holdMesh(out, n)
		}

		if !held[n.Base] && err == nil {
			ofBase, err = w.holdBase(out, n)
		}

		if err != nil {
			return nil, fmt.Errorf("%s: %w", n.file.Path, err)
		}

		held[n.Hash], held[n.Base] = true, true
		for _, path := range slices.Concat(ofMesh, ofBase) {
			if w.contents.Compact[path] == nil {
				needed = append(needed, strings.TrimPrefix(path, "/"))
			}
		}
	}

	slices.Sort(needed)
	return slices.Compact(needed), nil
}

func (w *writer) holdMesh(out *archive.Writer, n need) (needed []string, err error) {
	if _, err := n.file.FindMesh(n.Hash); err != nil {
		return nil, err
	}

	m := n.file.MeshWith(n.Hash)
	record, ownCopy := *m, []byte(nil)
	switch {
	case m.Holding == archive.Linked:
		var place string
		if place, err = n.file.PlaceOf(m); err == nil {
			record.Links, err = archive.LinksTo(place, w.Target)
		}
	case m.Copy == nil:
		needed = m.Arrays()
	default:
		ownCopy, err = n.file.ReadBlob(m.Copy)
		if !hasArraysOf(m, w.root.Index()) {
			record.Holding = archive.Embedded
		}
	}

	out.Hold(record, ownCopy)
	return needed, err
}

func (w *writer) holdBase(out *archive.Writer, n need) (needed []string, err error) {
	values, err := n.file.Array(n.Base)
	if err != nil {
		return nil, err
	}

	path, base := n.file.BaseWith(n.Base)
	v := w.byPath[path]
	described := base.Variable
	described.Rule, described.Kriging = nil, nil
	switch c := w.contents.Compact[path]; {
	case c != nil && c.Hash == n.Base:
	case v != nil && v.axis < 0 && base.Stream == nil && !n.file.IsCoded(n.file.At(path)):
		out.HoldBase(path, described, nil)
		return []string{path}, nil
	default:
		out.HoldBase(path, described, described.Encode(values))
	}

	return nil, nil
}

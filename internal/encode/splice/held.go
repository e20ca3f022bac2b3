package splice

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/chunkcodec"
	"meshz/internal/chunkcodec/compact"
	"meshz/internal/file/tree"
)

// The new file holds each mesh and each base once, in whichever way its input does.

// held is what the streams of the new file need.
type held struct {
	hashes map[string]bool
	meshes []heldMesh
	bases  []heldBase
}

type heldMesh struct {
	record  archive.Mesh
	ownCopy []byte
}

type heldBase struct {
	path      string
	described compact.Variable
	ownCopy   []byte
}

// hold takes from an input what its streams with some parameters need.
func (w *writer) hold(in input, params chunkcodec.Params) (err error) {
	if params.Hash != "" && !w.held.hashes[params.Hash] {
		err = w.holdMesh(in, params.Hash)
	}

	if params.Base != "" && !w.held.hashes[params.Base] && err == nil {
		err = w.holdBase(in, params.Base)
	}

	w.held.hashes[params.Hash], w.held.hashes[params.Base] = true, true
	return err
}

func (w *writer) holdMesh(in input, hash string) (err error) {
	if _, err := in.FindMesh(hash); err != nil {
		return err
	}

	m := in.MeshWith(hash)
	h := heldMesh{record: *m}
	h.record.Copy = nil
	switch {
	case m.Holding == archive.Linked:
		var place string
		if place, err = in.PlaceOf(m); err == nil {
			h.record.Links, err = archive.LinksTo(place, w.Target)
		}
	case m.Copy != nil:
		h.ownCopy, err = in.ReadBlob(m.Copy)
		if !w.hasArraysOf(m) {
			h.record.Holding = archive.Embedded
		}
	}

	w.held.meshes = append(w.held.meshes, h)
	return err
}

func (p *Plan) hasArraysOf(m *archive.Mesh) bool {
	isAbsent := func(path string) bool { return p.byPath[path] == nil || !p.byPath[path].isUnchanged() }
	return m.Holding == archive.InFile && !slices.ContainsFunc(m.Arrays(), isAbsent)
}

func (w *writer) holdBase(in input, hash string) error {
	values, err := in.Array(hash)
	if err != nil {
		return err
	}

	path, base := in.BaseWith(hash)
	h := heldBase{path: path, described: base.Variable}
	h.described.Rule, h.described.Kriging = nil, nil
	isKept := w.keepsValues(path, hash)
	if isKept && w.byPath[path].staysCompact() {
		return nil
	}

	if !isKept || base.Stream != nil {
		h.ownCopy = h.described.Encode(values)
	}

	w.held.bases = append(w.held.bases, h)
	return nil
}

// keepsValues reports whether the new file has at a path the exact values with a hash. A name alone does not show that.
func (w *writer) keepsValues(path, hash string) bool {
	if v := w.byPath[path]; v == nil || !v.isUnchanged() || v.model != nil {
		return false
	}

	values, err := w.inputs.First.Numbers(path)
	return err == nil && compact.HashOf(values) == hash
}

// record writes down what is held. It returns the variables that the streams then cannot do without.
func (w *writer) record(out *archive.Writer) (needed []string) {
	var paths []string
	for _, m := range w.held.meshes {
		out.Hold(m.record, m.ownCopy)
		if m.record.Holding == archive.InFile && m.ownCopy == nil {
			paths = append(paths, m.record.Arrays()...)
		}
	}

	for _, b := range w.held.bases {
		out.HoldBase(b.path, b.described, b.ownCopy)
		if b.ownCopy == nil {
			paths = append(paths, b.path)
		}
	}

	for _, path := range paths {
		if w.contents.Compact[path] == nil {
			needed = append(needed, strings.TrimPrefix(path, "/"))
		}
	}

	slices.Sort(needed)
	return slices.Compact(needed)
}

// meshOf returns the mesh of a dataset, which may be nil, or nil if it needs none.
func meshOf(file *archive.File, o *tree.Object) *archive.Mesh {
	if o == nil || !file.IsCoded(o) {
		return nil
	}

	return file.MeshWith(file.ParamsOf(o).Hash)
}

// checkSameMeshes is for the meshes that are no variables of the new file, and so have not been compared.
func (p *Plan) checkSameMeshes(other *archive.File) error {
	first := p.inputs.First
	for _, v := range p.variables {
		ours, theirs := meshOf(first, first.At(v.Path)), meshOf(other, other.At(v.Path))
		if ours == nil || theirs == nil || ours.Hash == theirs.Hash || p.hasArraysOf(ours) {
			continue
		}

		pair := [2]string{ours.Hash, theirs.Hash}
		if p.comparedMeshes[pair] {
			continue
		}

		a, errOurs := first.LoadMesh(ours)
		b, errTheirs := other.LoadMesh(theirs)
		if err := errors.Join(errOurs, errTheirs); err != nil {
			return err
		}

		if !samePlaces(a.Points, b.Points, ours.Pitch+theirs.Pitch) {
			return fmt.Errorf("its %s is on another mesh; join only the files of one run", v.Variable())
		}

		p.comparedMeshes[pair] = true
	}

	return nil
}

// samePlaces allows for the moving of points onto a lattice.
func samePlaces(a, b [][3]float64, pitch float64) bool {
	return slices.EqualFunc(a, b, func(p, q [3]float64) bool {
		return max(math.Abs(p[0]-q[0]), math.Abs(p[1]-q[1]), math.Abs(p[2]-q[2])) <= pitch
	})
}

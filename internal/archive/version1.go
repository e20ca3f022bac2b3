package archive

import (
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// Format 1 keeps its bookkeeping in a group. It is only read. See docs/spec/format.md, "Format 1".
const (
	groupPath         = "/meshz_archive"
	groupManifestPath = groupPath + "/manifest"
	groupMeshPrefix   = groupPath + "/mesh_"
)

// openVersion1 reads the manifest, whose dataset has two identical halves.
func (f *File) openVersion1() error {
	o := f.At(groupManifestPath)
	if !f.isByteList(o) {
		return problem.Unsupported("it has a member named %s, which meshz keeps for itself, but no manifest in it; "+
			"rename that", groupPath)
	}
	data, err := f.readBytes(o, 0, o.Space.Len())
	if err != nil {
		return damagedManifest(err)
	}
	if err := f.chooseManifest(data[:len(data)/2], data[len(data)/2:]); err != nil {
		return err
	}
	for _, m := range f.Manifest.Meshes {
		if stored := f.At(groupMeshPrefix + m.Hash); m.Holding == Embedded && f.isByteList(stored) {
			m.Copy = &Blob{Size: stored.Space.Len(), in: stored}
		}
	}
	f.bookkeeping = o
	f.Root.RemoveChild(groupPath)
	return nil
}

func (f *File) isByteList(o *tree.Object) bool {
	return o != nil && o.Kind == tree.Dataset && len(o.Space.Dims) == 1 && o.Type.Size == 1 && o.Bytes() <= f.Size
}

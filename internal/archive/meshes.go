package archive

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"meshz/codec/mesh"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/geometry"
	"meshz/internal/xdmf"
)

// MeshPathVariable names the environment variable that lists mesh files, or folders of them, to look in.
const MeshPathVariable = "MESHZ_MESH_PATH"

// Build reads from a file what a recipe describes.
func Build(file *store.File, recipe *geometry.Recipe, simplices bool) (*mesh.Mesh, error) {
	if !simplices {
		return recipe.Positions(file)
	}
	domain, err := recipe.Domain(file)
	if err != nil {
		return nil, err
	}
	return domain.Mesh, nil
}

// MeshWith returns the file's mesh with a hash, or nil.
func (f *File) MeshWith(hash string) *Mesh {
	if i := slices.IndexFunc(f.Manifest.Meshes, func(m *Mesh) bool { return m.Hash == hash }); i >= 0 {
		return f.Manifest.Meshes[i]
	}
	return nil
}

var errOtherMesh = errors.New("its hash differs")

// LoadMesh finds a mesh, and checks it by its hash.
func (f *File) LoadMesh(m *Mesh) (*mesh.Mesh, error) {
	if m.Holding == Linked {
		return f.linked(m)
	}
	built, err := m.checked(f.held(m))
	if err == nil {
		return built, nil
	}
	if f.options.Mesh != "" {
		if built, other := m.from(f.options.Mesh); other == nil {
			return built, nil
		}
	}
	return nil, fmt.Errorf("its mesh %s is damaged or has been changed (%w); give a file with the original mesh as --mesh", m.Recipe.Mesh, err)
}

func (f *File) held(m *Mesh) (*mesh.Mesh, error) {
	if m.Holding == InFile {
		return Build(f.File, &m.Recipe, m.Simplices)
	}
	o := f.At(m.path())
	if o == nil || o.Kind != tree.Dataset || o.Bytes() > f.Size {
		return nil, errors.New("the embedded copy is missing")
	}
	data, err := f.ReadPacked(o, tree.Whole(o.Space.Dims))
	if err != nil {
		return nil, err
	}
	return geometry.Unembed(data, m.Recipe.Size)
}

func (m *Mesh) checked(built *mesh.Mesh, err error) (*mesh.Mesh, error) {
	if err == nil && built.Hash() != m.Hash {
		return nil, errOtherMesh
	}
	return built, err
}

// from builds the mesh from another file, which is only ever read as a mesh.
func (m *Mesh) from(path string) (*mesh.Mesh, error) {
	file, err := store.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	built, err := Build(file, &m.Recipe, m.Simplices)
	if err == nil && m.Holding == Embedded {
		built, err = geometry.Unembed(geometry.Embed(built), len(built.Points))
	}
	return m.checked(built, err)
}

// Candidates lists where a linked mesh may be, best first.
func (f *File) Candidates(m *Mesh) (paths []string) {
	if len(m.Links) != 2 {
		return nil
	}
	folder, name := filepath.Dir(f.Path), filepath.Base(m.Links[1])
	if real, err := filepath.EvalSymlinks(f.Path); err == nil {
		folder = filepath.Dir(real)
	}
	for _, entry := range filepath.SplitList(os.Getenv(MeshPathVariable)) {
		paths = append(paths, filepath.Join(entry, name), entry)
	}
	return slices.DeleteFunc(append(paths, filepath.Join(folder, m.Links[0]), m.Links[1], filepath.Join(folder, name)), func(path string) bool {
		info, err := os.Stat(path)
		return err != nil || !info.Mode().IsRegular()
	})
}

func (f *File) linked(m *Mesh) (*mesh.Mesh, error) {
	paths := f.Candidates(m)
	if given := f.options.Mesh; xdmf.Is(given) {
		document, err := xdmf.Read(given)
		if err != nil {
			return nil, err
		}
		paths = document.Files()
	} else if given != "" {
		paths = []string{given}
	}
	failure := fmt.Errorf("its mesh is in %s, which is missing; give its new place with --mesh or %s", append(m.Links, "", "")[1], MeshPathVariable)
	for i, path := range paths {
		built, err := m.from(path)
		if err == nil {
			return built, nil
		}
		if i == 0 {
			failure = fmt.Errorf("%s is not the mesh that it was compressed with (%w); give %s with --mesh or %s",
				path, err, filepath.Base(append(m.Links, "", "")[1]), MeshPathVariable)
		}
	}
	return nil, failure
}

// Uses reports whether any variable still needs a mesh. In another tool's copy none may.
func (f *File) Uses(m *Mesh) bool {
	for _, p := range f.packed {
		if p.Hash == m.Hash && p.needsPlan(f) {
			return true
		}
	}
	return false
}

// MeshIsElsewhere reports whether a variable's mesh is linked, so that failing to find it is no damage to this file.
func (f *File) MeshIsElsewhere(o *tree.Object) bool {
	if p := f.packed[o.Path]; p != nil {
		m := f.MeshWith(p.Hash)
		return m != nil && m.Holding == Linked
	}
	return false
}

// IsIn reports whether a file has the mesh.
func (m *Mesh) IsIn(path string) bool {
	_, err := m.from(path)
	return err == nil
}

package archive

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"meshz/codec/mesh"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
	"meshz/internal/mesh/xdmf"
	"meshz/internal/support/problem"
)

// MeshPathVariable names the environment variable that lists mesh files, or folders of them, to look in.
const MeshPathVariable = "MESHZ_MESH_PATH"

// Holding is where a file's mesh is.
type Holding string

// The holdings.
const (
	InFile   Holding = "in file"
	Embedded Holding = "embedded"
	Linked   Holding = "linked"
)

// Mesh is what some variables were predicted on.
type Mesh struct {
	Hash    string          `json:"hash"`
	Holding Holding         `json:"holding"`
	Recipe  geometry.Recipe `json:"recipe"`
	// Simplices is set where the hash covers the cells too.
	Simplices bool `json:"simplices,omitempty"`
	// Pitch, if not zero, is that of the lattice onto which the recipe's points are moved.
	Pitch float64 `json:"pitch,omitempty"`
	// Links gives the path of a linked mesh: from the compressed file's folder, and absolute.
	Links []string `json:"links,omitempty"`
	// Copy is our own compact copy. An embedded mesh has one, and one in the file may.
	Copy *Blob `json:"copy,omitempty"`
}

// MeshWith returns the file's mesh with a hash, or nil.
func (f *File) MeshWith(hash string) *Mesh {
	if i := slices.IndexFunc(f.Manifest.Meshes, func(m *Mesh) bool { return m.Hash == hash }); i >= 0 {
		return f.Manifest.Meshes[i]
	}
	return nil
}

var errOtherMesh = problem.Corrupt("its hash differs")

// LoadMesh finds a mesh by whichever way works, and checks it by its hash.
func (f *File) LoadMesh(m *Mesh) (*mesh.Mesh, error) {
	if m.Holding == Linked {
		return f.linked(m)
	}
	built, err := f.held(m)
	if err == nil {
		return built, nil
	}
	if m.Holding == InFile && m.Copy != nil {
		if built, other := m.in(f.File); other == nil {
			return built, nil
		}
	}
	if f.options.Mesh != "" {
		if built, other := m.from(f.options.Mesh); other == nil {
			return built, nil
		}
	}
	return nil, m.explain(err)
}

// CheckMesh fails unless a mesh that is not linked is sound where the file looks for it first.
func (f *File) CheckMesh(m *Mesh) error {
	if _, err := f.held(m); err != nil {
		return m.explain(err)
	}
	return nil
}

func (m *Mesh) explain(err error) error {
	return fmt.Errorf("its mesh %s is damaged or has been changed (%w); give a file with the original mesh as --mesh",
		m.Recipe.Mesh, err)
}

func (f *File) held(m *Mesh) (*mesh.Mesh, error) {
	switch {
	case m.Copy == nil && m.Holding == InFile:
		return m.in(f.File)
	case m.Copy == nil:
		return nil, problem.Corrupt("the embedded copy is missing")
	}
	data, err := f.readBlob(m.Copy)
	if err != nil {
		return nil, err
	}
	built, err := geometry.Unembed(data, m.Recipe.Size)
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
	return m.in(file)
}

// in builds the mesh from the arrays of a file, under whatever names they have now.
func (m *Mesh) in(file *store.File) (*mesh.Mesh, error) {
	built, err := m.build(file, &m.Recipe)
	if err == nil {
		return built, nil
	}
	needed := m.Recipe
	if !m.Simplices {
		needed = needed.ForPositions()
	}
	for recipe := range renamings(file, &needed) {
		if built, other := m.build(file, recipe); other == nil {
			return built, nil
		}
	}
	return nil, err
}

func (m *Mesh) build(file *store.File, recipe *geometry.Recipe) (*mesh.Mesh, error) {
	built, err := recipe.Build(file, m.Simplices)
	if err != nil {
		return nil, err
	}
	switch {
	case m.Pitch > 0:
		built = geometry.Snap(built, m.Pitch).Mesh()
	case m.Holding == Embedded: // format 1 did not record its pitch
		built = geometry.Snap(built, geometry.Version1Pitch(built)).Mesh()
	}
	if built.Hash() != m.Hash {
		return nil, errOtherMesh
	}
	return built, nil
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

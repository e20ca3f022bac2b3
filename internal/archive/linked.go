package archive

import (
	"os"
	"path/filepath"
	"slices"

	"meshz/codec/mesh"
	"meshz/internal/mesh/xdmf"
	"meshz/internal/support/problem"
)

// MeshPathVariable names the environment variable that lists mesh files, or folders of them, to look in.
const MeshPathVariable = "MESHZ_MESH_PATH"

// Candidates lists where a linked mesh may be, best first.
func (f *File) Candidates(m *Mesh) (paths []string) {
	if len(m.Links) != 2 {
		return nil
	}
	relative, absolute := m.Links[0], m.Links[1]
	name := filepath.Base(absolute)
	folder := filepath.Dir(f.Path)
	if resolved, err := filepath.EvalSymlinks(f.Path); err == nil {
		folder = filepath.Dir(resolved)
	} else if lastName, err := os.Readlink(f.Path); err == nil { // the descriptor of a file that was removed
		folder = filepath.Dir(lastName)
	}
	for _, entry := range filepath.SplitList(os.Getenv(MeshPathVariable)) {
		paths = append(paths, filepath.Join(entry, name), entry)
	}
	paths = append(paths, filepath.Join(folder, relative), absolute, filepath.Join(folder, name))
	return slices.DeleteFunc(paths, func(path string) bool {
		info, err := os.Stat(path)
		return err != nil || !info.Mode().IsRegular()
	})
}

// FindsIn reports whether the file at a path has one of this file's meshes.
func (f *File) FindsIn(m *Mesh, path string) bool {
	_, err := f.meshFrom(path, m)
	return err == nil
}

// linked never fails with ErrCorrupt: whatever is wrong is wrong with another file.
func (f *File) linked(m *Mesh) (*mesh.Mesh, error) {
	paths, err := f.placesToLook(m)
	if err != nil {
		return nil, err
	}
	failure := problem.MeshMissing("its mesh is in %s, which is missing", m.LinkedPath())
	for i, path := range paths {
		built, err := f.meshFrom(path, m)
		if err == nil {
			return built, nil
		}
		if i == 0 {
			failure = problem.MeshMissing("%s is not the mesh that it was compressed with (%s), which was in %s",
				path, err.Error(), filepath.Base(m.LinkedPath()))
		}
	}
	return nil, problem.With(problem.LocateMesh, failure)
}

func (f *File) placesToLook(m *Mesh) ([]string, error) {
	given := f.options.Mesh
	switch {
	case given == "":
		return f.Candidates(m), nil
	case !xdmf.Is(given):
		return []string{given}, nil
	}
	document, err := xdmf.Read(given)
	if err != nil {
		return nil, err
	}
	return document.Files(), nil
}

// Package beside finds the mesh of a file that has none, among the other files of its folder.
package beside

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"meshz/internal/chunkcodec"
	"meshz/internal/decide/survey"
	"meshz/internal/file/paths"
	"meshz/internal/file/store"
	"meshz/internal/support/parallel"
	"meshz/internal/support/words"
)

// Finder looks through each folder once. It is safe for concurrent use.
type Finder struct {
	Plans *chunkcodec.Plans
	Work  parallel.Work

	mutex   sync.Mutex
	folders map[string]*folder
}

// folder opens its files one by one, for as long as none fits.
type folder struct {
	sync.Mutex
	unopened []string
	meshes   []*survey.MeshFile
	paths    []string // of the meshes
}

// Close closes the files that it has found.
func (f *Finder) Close() {
	for _, folder := range f.folders {
		for _, mesh := range folder.meshes {
			mesh.Close()
		}
	}
}

// Survey surveys a file with the mesh that was given. With none, it does so again if one beside the file helps.
func (f *Finder) Survey(
	ctx context.Context, given *survey.MeshFile, with func(*survey.MeshFile) (*survey.Survey, error),
) (*survey.Survey, error) {
	s, err := with(given)
	if err != nil || given != nil {
		return s, err
	}

	found := f.meshFor(ctx, s)
	if found == nil {
		return s, nil
	}

	s.Close()
	return with(found)
}

// meshFor returns a file whose mesh helps the fields that have none, or nil.
func (f *Finder) meshFor(ctx context.Context, s *survey.Survey) *survey.MeshFile {
	wanting := slices.DeleteFunc(slices.Clone(s.Fields), func(field *survey.Field) bool {
		role := field.Parts[0].Role
		return !s.WantsAMesh(field) || role.Reason != "" && !role.Doubt || s.File.IsCoded(field.Object)
	})
	// A mesh could not save a few small fields what its copy costs.
	const leastBytes = 1 << 10
	if !slices.ContainsFunc(wanting, func(field *survey.Field) bool { return field.Bytes() >= leastBytes }) {
		return nil
	}

	// A file with a mesh of its own seldom finds more of it in just any other.
	folder, onlyByName := f.folderOf(s.File.Path), len(s.Sites) > 0
	for i := 0; ; i++ {
		mesh := folder.mesh(i, onlyByName)
		if mesh == nil || !mesh.Is(s.File.Path) && !contradicts(mesh, s) && f.helps(ctx, mesh, s, wanting) {
			return mesh
		}
	}
}

func contradicts(mesh *survey.MeshFile, s *survey.Survey) bool {
	return slices.ContainsFunc(s.Fields, func(f *survey.Field) bool {
		return f.Site == nil && mesh.Contradicts(f.Object)
	})
}

func (f *Finder) folderOf(path string) *folder {
	if resolved, err := paths.InRealFolder(path); err == nil {
		path = resolved
	}

	name := paths.Folder(path)
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.folders == nil {
		f.folders = map[string]*folder{}
	}

	if f.folders[name] == nil {
		f.folders[name] = &folder{unopened: likelyFiles(name)}
	}

	return f.folders[name]
}

// mesh returns one of the folder's files that have a mesh, or nil after the last.
func (f *folder) mesh(i int, onlyByName bool) *survey.MeshFile {
	f.Lock()
	defer f.Unlock()
	isWanted := func(path string) bool { return !onlyByName || meshName.MatchString(filepath.Base(path)) }
	for i >= len(f.meshes) && len(f.unopened) > 0 && isWanted(f.unopened[0]) {
		if mesh, err := survey.OpenMesh(f.unopened[0], nil); err == nil && mesh != nil {
			f.meshes, f.paths = append(f.meshes, mesh), append(f.paths, f.unopened[0])
		}

		f.unopened = f.unopened[1:]
	}

	if i >= len(f.meshes) || !isWanted(f.paths[i]) {
		return nil
	}

	return f.meshes[i]
}

var (
	meshName = words.NewPattern(`(?i)mesh|grid|init|static|restart|rst|out2d|geom|domain`)
	numbers  = words.NewPattern(`\d+`)
)

// likelyFiles lists those worth opening, the ones named like a mesh first.
// Of a series whose names differ only in their numbers, it takes the first few.
func likelyFiles(folder string) (files []string) {
	const mostOfASeries, mostFiles = 4, 32
	entries, _ := os.ReadDir(folder) // one that cannot be listed has nothing to offer
	series := map[string]int{}
	for _, isNamed := range []bool{true, false} {
		for _, entry := range entries {
			name, kind := entry.Name(), numbers().ReplaceAllString(entry.Name(), "0")
			if meshName.MatchString(name) != isNamed || name[0] == '.' || series[kind] == mostOfASeries {
				continue
			}

			series[kind]++
			if path := paths.Join(folder, name); len(files) < mostFiles && isData(path) {
				files = append(files, path)
			}
		}
	}

	return files
}

func isData(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}

	container, err := store.Recognize(path)
	return err == nil && container != ""
}

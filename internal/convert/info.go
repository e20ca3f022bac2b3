package convert

import (
	"cmp"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/mesh/convention"
)

// Info describes a file. Its JSON form is part of the command line's promise.
type Info struct {
	File      string `json:"file"`
	Bytes     int64  `json:"bytes"`
	Container string `json:"container"`
	// The next three are set for a compressed file.
	Compressed        bool       `json:"compressed"`
	FormatVersion     int        `json:"format_version,omitempty"`
	OriginalContainer string     `json:"original_container,omitempty"`
	Meshes            []MeshInfo `json:"meshes"`
	Variables         []Variable `json:"variables"`
	Warnings          []string   `json:"warnings,omitempty"`
}

// MeshInfo describes one location of a mesh.
type MeshInfo struct {
	Name       string `json:"name"`
	Location   string `json:"location"`
	Convention string `json:"convention,omitempty"`
	Points     int    `json:"points"`
	Spherical  bool   `json:"spherical"`
	// Source is "in file", "embedded", or the path of another file.
	Source string `json:"source"`
	Hash   string `json:"hash,omitempty"`
}

// Describe says what is in a file. For one that is not compressed, it says what a default bound would reach.
func (s *Session) Describe(path string) (*Info, error) {
	file, err := s.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	surveyed, err := s.Survey(file, false)
	if err != nil {
		return nil, err
	}
	defer surveyed.Close()
	info := &Info{File: path, Bytes: file.Size, Container: string(file.Container), Compressed: file.Compressed, Warnings: surveyed.Warnings}
	info.Meshes, info.Variables = meshesOf(file, surveyed.Sites), []Variable{}
	if file.Compressed {
		info.FormatVersion, info.OriginalContainer = cmp.Or(file.Manifest.Version, archive.Version), string(file.Manifest.Container)
	}
	for _, f := range surveyed.Fields {
		for part := range f.Parts {
			v := describe(surveyed, f, part)
			v.stored(f.Stored / int64(len(f.Parts)))
			if v.recorded(f, part); !v.Lossy {
				if v.Reason = f.Protected; file.Compressed && v.Reason == "" {
					v.Reason = map[bool]string{true: "its bound is zero", false: "its rule was lossless"}[file.IsPacked(f.Object)]
				}
			}
			info.Variables = append(info.Variables, v)
		}
	}
	return info, nil
}

func meshesOf(file *archive.File, sites []*convention.Site) []MeshInfo {
	meshes := []MeshInfo{}
	for _, site := range sites {
		source := site.File.Path
		if site.File == file.File {
			source = string(archive.InFile)
		}
		meshes = append(meshes, MeshInfo{site.Mesh, site.Location, site.Convention, site.Size, site.Spherical(), source, ""})
	}
	for _, m := range file.Manifest.Meshes {
		i := slices.IndexFunc(meshes, func(found MeshInfo) bool { return found.Name == m.Recipe.Mesh && found.Location == m.Recipe.Location })
		if i < 0 {
			i, meshes = len(meshes), append(meshes, MeshInfo{Name: m.Recipe.Mesh, Location: m.Recipe.Location, Points: m.Recipe.Size, Spherical: m.Recipe.Spherical()})
		}
		if meshes[i].Hash, meshes[i].Source = m.Hash, string(m.Holding); len(m.Links) > 0 {
			meshes[i].Source = m.Links[len(m.Links)-1]
		}
	}
	return meshes
}

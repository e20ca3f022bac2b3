// Package info says what is in a file.
package info

import (
	"cmp"
	"context"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/command/session"
	"meshz/internal/decide/survey"
	"meshz/internal/encode/beside"
	"meshz/internal/mesh/convention"
	"meshz/internal/mesh/geometry"
)

// Info describes a file. Its JSON form is part of the command line's promise.
type Info struct {
	File      string `json:"file"`
	Bytes     int64  `json:"bytes"`
	Container string `json:"container"`
	// The next three are set for a compressed file.
	Compressed        bool               `json:"compressed"`
	FormatVersion     int                `json:"format_version,omitempty"`
	OriginalContainer string             `json:"original_container,omitempty"`
	Breakdown         *session.Breakdown `json:"breakdown,omitempty"`
	Meshes            []Mesh             `json:"meshes"`
	Variables         []session.Variable `json:"variables"`
	Warnings          []string           `json:"warnings,omitempty"`
}

// Mesh describes one location of a mesh.
type Mesh struct {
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
func Describe(ctx context.Context, s *session.Session, path string) (*Info, error) {
	file, err := s.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	meshes := beside.Finder{Plans: &s.Plans, Work: s.Means()}
	defer meshes.Close()
	surveyed, err := meshes.Survey(ctx, s.MeshFile, func(mesh *survey.MeshFile) (*survey.Survey, error) {
		return s.Survey(file, survey.Options{Mesh: mesh})
	})
	if err != nil {
		return nil, err
	}
	defer surveyed.Close()
	info := &Info{
		File:       path,
		Bytes:      file.Size,
		Container:  string(file.Container),
		Compressed: file.Compressed,
		Breakdown:  session.BreakdownOf(file),
		Meshes:     meshesOf(file, surveyed.Sites),
		Variables:  []session.Variable{},
		Warnings:   append(s.Advice.Messages(surveyed.Warnings), file.Altered().Warnings()...),
	}
	info.Warnings = append(info.Warnings, session.AdviseUpgrade(file)...)
	if file.Compressed {
		info.FormatVersion = cmp.Or(file.Manifest.Version, archive.Version)
		info.OriginalContainer = string(file.Manifest.Container)
	}
	for _, f := range surveyed.Fields {
		for part := range f.Parts {
			info.Variables = append(info.Variables, describePart(surveyed, f, part))
		}
	}
	return info, nil
}

func describePart(surveyed *survey.Survey, f *survey.Field, part int) session.Variable {
	v := session.Describe(surveyed, f, part)
	v.Stored(f.Stored / int64(len(f.Parts)))
	if bounds := f.Floats(archive.BoundAttribute); len(bounds) > 0 {
		v.Bound = session.Finite(archive.OfPart(bounds, part))
		v.Lossy = v.Bound != nil && *v.Bound > 0
	}
	if shares := f.Floats(archive.PointwiseAttribute); len(shares) > 0 && archive.OfPart(shares, part) < 1 {
		v.Pwrel = max(archive.OfPart(shares, part), 0)
	}
	if surveyed.File.Altered().Has(f.Path) {
		v.Bound, v.Pwrel = nil, 0
	}
	if entry := surveyed.File.Entry(f.Object); entry != nil {
		v.Markers = entry.MarkersOf(part)
		v.Kept(f, entry.KeptOf(part))
	}
	if v.Bound == nil {
		v.Facts = nil // another tool has written its values
	}

	recorded := archive.Describe(f.Object)
	v.Predictor = recorded.Predictor
	if surveyed.File.IsCompact(f.Object) {
		v.Predictor = "compact"
	}
	if recorded.Predictor != "" && recorded.Mesh != "none" {
		v.Mesh = recorded.Mesh
		v.Location = recorded.Location
	}
	if !v.Lossy {
		v.Reason = whyExact(surveyed.File, f, part)
	}
	return v
}

func whyExact(file *archive.File, f *survey.Field, part int) string {
	switch {
	case file.Manifest.FactThatKeeps(f.Path) != "":
		return file.Manifest.FactThatKeeps(f.Path)
	case f.Protection(part) != "" || !file.Compressed:
		return f.Protection(part)
	case file.IsCoded(f.Object) && !file.IsCompact(f.Object):
		return "its bound is zero"
	}
	return "its rule was lossless"
}

// meshesOf lists the sites that were found, and the meshes of the manifest that are not among them.
func meshesOf(file *archive.File, sites []*convention.Site) []Mesh {
	meshes := []Mesh{}
	for _, site := range sites {
		m := describeMesh(&site.Recipe)
		m.Convention = site.Convention
		m.Source = site.File.Path
		if site.File == file.File {
			m.Source = string(archive.InFile)
		}
		meshes = append(meshes, m)
	}
	for _, held := range file.Manifest.Meshes {
		m := describeMesh(&held.Recipe)
		i := slices.IndexFunc(meshes,
			func(found Mesh) bool { return found.Name == m.Name && found.Location == m.Location })
		if i < 0 {
			i = len(meshes)
			meshes = append(meshes, m)
		}
		meshes[i].Hash = held.Hash
		meshes[i].Source = cmp.Or(held.LinkedPath(), string(held.Holding))
	}
	return meshes
}

func describeMesh(r *geometry.Recipe) Mesh {
	return Mesh{Name: r.Mesh, Location: r.Location, Points: r.Size, Spherical: r.Spherical()}
}

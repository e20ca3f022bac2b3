package viewer

import (
	"slices"

	"meshz/internal/archive"
	"meshz/internal/decide/survey"
	"meshz/internal/mesh/convention"
	"meshz/internal/mesh/geometry"
	"meshz/internal/mesh/picture"
	"meshz/internal/support/problem"
)

var errNoMesh = problem.With(problem.LocateMesh,
	problem.MeshMissing("this field has no mesh in the file, so its map needs the run's mesh file"))

// putOnRecordedMesh looks for a mesh that is linked or embedded. It prefers the one that the field was predicted on.
func (f *File) putOnRecordedMesh(field *survey.Field) {
	for _, m := range slices.Concat(f.file.MeshesOf(field.Object), f.file.Manifest.Meshes) {
		axis := slices.Index(field.Space.Dims, int64(m.Recipe.Size))
		if field.Space.Dims[field.Axes.Point] == int64(m.Recipe.Size) {
			axis = field.Axes.Point
		}

		if axis >= 0 && axis != field.Axes.Part && m.Recipe.Size > 0 {
			field.Put(convention.Binding{Site: f.siteFor(m), Axis: axis, Span: 1})
			return
		}
	}
}

func (f *File) siteFor(m *archive.Mesh) *convention.Site {
	for site, known := range f.recorded {
		if known == m {
			return site
		}
	}

	site := &convention.Site{Recipe: m.Recipe}
	f.recorded[site] = m
	f.survey.Sites = append(f.survey.Sites, site)
	return site
}

// Map returns that of a field's mesh.
func (f *File) Map(field *Field) (*picture.Map, error) {
	site := field.layers.Site
	if site == nil {
		return nil, errNoMesh
	}

	if f.maps[site] == nil {
		domain, err := f.domainOf(site)
		if err != nil {
			return nil, f.explained(err)
		}

		f.maps[site] = picture.New(domain, site.Spherical(), oneThread)
	}

	return f.maps[site], nil
}

func (f *File) domainOf(site *convention.Site) (*geometry.Domain, error) {
	m := f.recorded[site]
	if m == nil {
		return cellsOf(site, slices.Concat(f.survey.Sites, f.survey.Mesh.Sites()))
	}

	if m.Holding == archive.Linked {
		other, err := f.file.OpenLinked(m)
		if err != nil {
			return nil, err
		}
		defer other.Close()

		if domain := cellsIn(other, site); domain != nil {
			return domain, nil
		}
	}

	positions, err := f.file.LoadMesh(m)
	return &geometry.Domain{Mesh: positions}, err
}

// cellsIn returns nil unless a mesh file describes a site. The link itself records only positions.
func cellsIn(file *archive.File, wanted *convention.Site) *geometry.Domain {
	found, err := convention.Find(file.File, convention.Hints{})
	if err != nil {
		return nil
	}
	defer found.Close()

	for _, site := range found.Sites {
		if site.Mesh == wanted.Mesh && site.Location == wanted.Location && site.Size == wanted.Size {
			if domain, err := cellsOf(site, found.Sites); err == nil {
				return domain
			}
		}
	}

	return nil
}

// cellsOf prefers the true outlines of MPAS's cells, which are the polygons of its vertices, to the dual triangles.
func cellsOf(site *convention.Site, all []*convention.Site) (*geometry.Domain, error) {
	for _, other := range all {
		areItsVertices := site.Location == "cell" && other.Location == "vertex" && other.File == site.File
		if site.Convention != "MPAS" || !areItsVertices {
			continue
		}

		polygons := other.Recipe
		polygons.OnCells, polygons.Size = true, site.Size
		if domain, err := polygons.Domain(other.Source(oneThread)); err == nil && domain.Len() > 0 {
			return domain, nil
		}
	}

	return picture.DomainOf(&site.Recipe, site.Source(oneThread))
}

package main

import (
	"cmp"
	"path/filepath"
	"slices"

	"meshz/codec/mesh"
	"meshz/codec/metrics"
	"meshz/internal/archive"
	"meshz/internal/bench/synthetic"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/stream"
	"meshz/internal/command/batch"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
)

const (
	leastPoints   = 3000
	fieldsPerFile = 2
	directionBits = 14 // as with a linked mesh
)

// field is the first chunk of a variable, which for all but a long series is the whole of it.
type field struct {
	file, name string
	params     archive.Params
	data       []byte
	missing    quantize.Missing
	mesh       *mesh.Mesh // with simplices only if the values are at their corners
	domain     *metrics.Domain
	extent     quantize.Extent
}

func (f *field) String() string { return filepath.Base(f.file) + " " + f.name }

func (f *field) kind() *tree.Type { return &tree.Type{Class: tree.Float, Size: f.params.Size} }

func (f *field) values() []float64 {
	values := make([]float64, f.params.Len())
	tree.Numbers(f.kind(), f.data, values)
	return values
}

// with returns a single layer of other values, of the same type, on the same mesh.
func (f *field) with(values []float64) *field {
	layer := *f
	layer.params.Shape = stream.Shape{Outer: 1, Points: len(values), Inner: 1}
	layer.data = nil
	for _, x := range values {
		layer.data = append(layer.data, f.kind().PackFloat(x)...)
	}
	layer.extent = layer.params.Extent(layer.data, f.missing)
	return &layer
}

// blobs is the paper's synthetic case at one angle of its rotation.
func blobs(m *mesh.Mesh, angle float64) *field {
	f := &field{
		file:   "synthetic",
		name:   "Gaussian blobs",
		params: archive.Params{Size: 8},
		mesh:   m,
		domain: metrics.OnNodes(m),
	}
	return f.with(synthetic.Blobs(m, angle))
}

// findFields returns the largest fields of each file. One with no mesh of its own tries those of the files beside it.
func findFields(paths []string) (fields []*field) {
	inputs, _ := batch.Selection{Paths: paths, Recursive: true}.List()
	inputs = batch.Confirm(inputs)
	for _, input := range inputs {
		found := fieldsOf(input.Path, "")
		for _, other := range inputs {
			if found == nil && other.Path != input.Path && filepath.Dir(other.Path) == filepath.Dir(input.Path) {
				found = fieldsOf(input.Path, other.Path)
			}
		}
		fields = append(fields, found...)
	}
	return fields
}

// withSurvey calls use unless the file, or the mesh, is not one that meshz takes.
func withSurvey(path, meshPath string, use func(*survey.Survey)) {
	meshFile, err := survey.OpenMesh(meshPath, nil)
	if err != nil {
		return
	}
	defer meshFile.Close()
	file, err := archive.Open(path, archive.Options{})
	if err != nil {
		return
	}
	defer file.Close()
	everything := &config.Config{Default: bound.Goal{Rel: 1}}
	if s, err := survey.New(file, survey.Options{Config: everything, Mesh: meshFile, WantCells: true}); err == nil {
		defer s.Close()
		use(s)
	}
}

func fieldsOf(path, meshPath string) (fields []*field) {
	withSurvey(path, meshPath, func(s *survey.Survey) {
		slices.SortStableFunc(s.Fields,
			func(a, b *survey.Field) int { return cmp.Compare(b.Space.Len(), a.Space.Len()) })
		for _, candidate := range s.Fields {
			onLargeMesh := candidate.Site != nil && candidate.Site.Size >= leastPoints
			if !candidate.Lossy() || !onLargeMesh || len(fields) == fieldsPerFile {
				continue
			}
			chunks := candidate.Cut(candidate.Axes)
			site := candidate.Site
			f := &field{
				file:    path,
				name:    candidate.PartName(0),
				params:  chunks.Params,
				data:    make([]byte, chunks.Params.Bytes()),
				missing: candidate.Missing(0),
			}
			check(chunks.Load(s.File, candidate.Object, 0, f.data))
			if site.Directions != nil {
				site.Directions.Bits = directionBits
			}
			f.mesh = must(site.Build(site.Source(parallel.Threads{}), site.HasSimplices()))
			f.domain = new(survey.Domains).Of(site)
			f.extent = f.params.Extent(f.data, f.missing)
			if f.extent.Width() > 0 {
				fields = append(fields, f)
			}
		}
	})
	return fields
}

// splitSeries finds the variables that recur in three or more files of a folder.
// Only the first of each counts as distinct.
func splitSeries(fields []*field) (distinct []*field, series [][]*field) {
	for _, f := range fields {
		alike := slices.DeleteFunc(slices.Clone(fields),
			func(g *field) bool { return g.name != f.name || filepath.Dir(g.file) != filepath.Dir(f.file) })
		if len(alike) < 3 || alike[0] == f {
			distinct = append(distinct, f)
		}
		if len(alike) >= 3 && alike[0] == f {
			series = append(series, alike)
		}
	}
	return distinct, series
}

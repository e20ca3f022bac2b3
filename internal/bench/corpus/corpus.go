// Package corpus finds the fields that the benchmark measures.
package corpus

import (
	"cmp"
	"log"
	"path/filepath"
	"slices"

	"meshz/codec/mesh"
	"meshz/codec/metrics"
	"meshz/internal/archive"
	"meshz/internal/chunkcodec"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/stream"
	"meshz/internal/command/batch"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
	"meshz/internal/fieldio"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
	"meshz/internal/synthetic"
)

// LeastPoints is the smallest mesh worth measuring.
const LeastPoints = 3000

const (
	fieldsPerFile = 2
	directionBits = 14 // as with a linked mesh
)

// Field is the first chunk of a variable, which for all but a long series is the whole of it.
type Field struct {
	File, Name string
	Params     chunkcodec.Params
	Data       []byte
	Missing    quantize.Missing
	Mesh       *mesh.Mesh // With simplices only if the values are at their corners
	Domain     *metrics.Domain
	Extent     quantize.Extent
}

func (f *Field) String() string { return filepath.Base(f.File) + " " + f.Name }

// Kind returns the type of the values.
func (f *Field) Kind() *tree.Type { return &tree.Type{Class: tree.Float, Size: f.Params.Size} }

// Values returns them as float64.
func (f *Field) Values() []float64 {
	values := make([]float64, f.Params.Len())
	tree.Numbers(f.Kind(), f.Data, values)
	return values
}

// With returns a single layer of other values, of the same type, on the same mesh.
func (f *Field) With(values []float64) *Field {
	layer := *f
	layer.Params.Shape = stream.Shape{Outer: 1, Points: len(values), Inner: 1}
	layer.Data = nil
	for _, x := range values {
		layer.Data = append(layer.Data, f.Kind().FloatBytes(x)...)
	}
	layer.Extent = layer.Params.Extent(layer.Data, f.Missing)
	return &layer
}

// Blobs is the paper's synthetic case at one angle of its rotation.
func Blobs(m *mesh.Mesh, angle float64) *Field {
	f := &Field{
		File:   "synthetic",
		Name:   "Gaussian blobs",
		Params: chunkcodec.Params{Size: 8},
		Mesh:   m,
		Domain: metrics.OnNodes(m),
	}
	return f.With(synthetic.Blobs(m, angle))
}

// Find returns the largest fields of each file. One with no mesh of its own tries those of the files beside it.
func Find(paths []string) (fields []*Field) {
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

// WithSurvey calls use unless the file, or the mesh, is not one that meshz takes.
func WithSurvey(path, meshPath string, use func(*survey.Survey)) {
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

func fieldsOf(path, meshPath string) (fields []*Field) {
	WithSurvey(path, meshPath, func(s *survey.Survey) {
		slices.SortStableFunc(s.Fields,
			func(a, b *survey.Field) int { return cmp.Compare(b.Space.Len(), a.Space.Len()) })
		for _, candidate := range s.Fields {
			onLargeMesh := candidate.Site != nil && candidate.Site.Size >= LeastPoints
			if !candidate.Lossy() || !onLargeMesh || len(fields) == fieldsPerFile {
				continue
			}
			chunks := fieldio.Cut(candidate, candidate.Axes)
			site := candidate.Site
			f := &Field{
				File:    path,
				Name:    candidate.PartName(0),
				Params:  chunks.Params,
				Data:    make([]byte, chunks.Params.Bytes()),
				Missing: candidate.Missing(0),
			}
			if err := chunks.Load(s.File, candidate.Object, 0, f.Data); err != nil {
				log.Fatal(err)
			}
			if site.Directions != nil {
				site.Directions.Bits = directionBits
			}
			var err error
			if f.Mesh, err = site.Build(site.Source(parallel.Threads{}), site.HasSimplices()); err != nil {
				log.Fatal(err)
			}
			f.Domain = new(fieldio.Domains).Of(site)
			f.Extent = f.Params.Extent(f.Data, f.Missing)
			if f.Extent.Width() > 0 {
				fields = append(fields, f)
			}
		}
	})
	return fields
}

// SplitSeries finds the variables that recur in three or more files of a folder.
// Only the first of each counts as distinct.
func SplitSeries(fields []*Field) (distinct []*Field, series [][]*Field) {
	for _, f := range fields {
		alike := slices.DeleteFunc(slices.Clone(fields),
			func(g *Field) bool { return g.Name != f.Name || filepath.Dir(g.File) != filepath.Dir(f.File) })
		if len(alike) < 3 || alike[0] == f {
			distinct = append(distinct, f)
		}
		if len(alike) >= 3 && alike[0] == f {
			series = append(series, alike)
		}
	}
	return distinct, series
}

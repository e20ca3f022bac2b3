// Package viewer reads what the page in the browser shows. cmd/viewer compiles it to WebAssembly.
package viewer

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"
	"sync"

	"meshz/internal/archive"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
	"meshz/internal/fieldio"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
	"meshz/internal/mesh/picture"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

// File is an open file.
type File struct {
	// Fields has the lossy ones first.
	Fields []*Field

	file        *archive.File
	mesh        *Given
	survey      *survey.Survey
	description func() *convention.Description
	maps        map[*convention.Site]*picture.Map
	// recorded has the sites that stand for meshes which only the manifest knows.
	recorded map[*convention.Site]*archive.Mesh
}

// Field is one physical variable.
type Field struct {
	Name     string `json:"name"`
	LongName string `json:"longName"`
	Units    string `json:"units"`
	// Bound is zero for an exact field. IsAltered is set for a lossy one of which no bound is known.
	Bound     float64 `json:"bound"`
	Pointwise float64 `json:"pointwise"`
	IsAltered bool    `json:"isAltered"`
	IsCoded   bool    `json:"isCoded"`
	// Mesh numbers the one that it is on, or is -1.
	Mesh     int    `json:"mesh"`
	Location string `json:"location"`
	Steps    int    `json:"steps"`
	Levels   int    `json:"levels"`
	// Size is that of one value as it is stored.
	Size int `json:"size"`

	layers fieldio.Layers
}

// Beside opens a file that another links to, by its path from there.
type Beside func(relative string) (*io.SectionReader, error)

// The browser has one thread.
var oneThread = parallel.PerLoop(1)

// Given is a file that the user has chosen.
type Given struct {
	Name   string
	Reader *io.SectionReader
}

// Open reads a file's structure, and none of its fields. A mesh that is not nil stands for any file that it links to.
func Open(given Given, mesh *Given, beside Beside) (f *File, err error) {
	f = &File{maps: map[*convention.Site]*picture.Map{}, recorded: map[*convention.Site]*archive.Mesh{}, mesh: mesh}
	options := archive.Options{Threads: oneThread, Reader: store.Own, Beside: beside}
	if mesh != nil {
		options.Beside = func(string) (*io.SectionReader, error) { return mesh.Reader, nil }
	}

	if f.file, err = archive.OpenReader(given.Name, given.Reader, options); err != nil {
		return nil, err
	}

	if f.survey, err = f.surveyed(); err != nil {
		return nil, err
	}

	f.description = sync.OnceValue(f.survey.Description)
	for _, surveyed := range f.survey.Fields {
		f.add(surveyed)
	}

	if f.Fields == nil {
		return nil, errors.New("it has no field that is compressed or that lies on a mesh")
	}

	isExact := func(field *Field) int {
		if field.Bound > 0 || field.IsAltered {
			return 0
		}

		return 1
	}
	slices.SortStableFunc(f.Fields, func(a, b *Field) int { return cmp.Compare(isExact(a), isExact(b)) })
	return f, nil
}

func (f *File) surveyed() (*survey.Survey, error) {
	options := survey.Options{Config: new(config.Config), NamesOnly: true}
	if f.mesh == nil {
		return survey.New(f.file, options)
	}

	file, err := archive.OpenReader(f.mesh.Name, f.mesh.Reader, archive.Options{Threads: oneThread, Reader: store.Own})
	if err != nil {
		return nil, f.wrongMesh(err)
	}

	// Where only a config has described the mesh, the file still serves for the link.
	options.Mesh, _ = survey.MeshIn(file, nil)
	s, err := survey.New(f.file, options)
	if err != nil {
		return nil, f.wrongMesh(err)
	}

	return s, nil
}

func (f *File) wrongMesh(cause error) error {
	return problem.With(problem.LocateMesh, problem.MeshMissing("%s is not its mesh (%s)", f.mesh.Name, cause.Error()))
}

// explained names the mesh that was given in an error about the link, which has only the name in the link.
func (f *File) explained(err error) error {
	if f.mesh != nil && errors.Is(err, problem.ErrMeshMissing) && f.file.HasLinks() {
		return f.wrongMesh(errors.New("the file was compressed with another"))
	}

	return err
}

func (f *File) add(surveyed *survey.Field) {
	holdsReals := surveyed.Type.Class == tree.Float || surveyed.IsPackedInteger()
	if !holdsReals || len(surveyed.Space.Dims) == 0 || surveyed.Space.Len() == 0 {
		return
	}

	if surveyed.Site == nil {
		f.putOnRecordedMesh(surveyed)
	}

	bounds, shares := surveyed.Floats(archive.BoundAttribute), surveyed.Floats(archive.PointwiseAttribute)
	if surveyed.Site == nil && bounds == nil {
		return
	}

	for part := range surveyed.Parts {
		layers := fieldio.NewLayers(surveyed, part)
		field := &Field{
			Name:      surveyed.PartName(part),
			LongName:  surveyed.Text("long_name"),
			Units:     surveyed.Text("units"),
			Bound:     finiteOfPart(bounds, part),
			Pointwise: finiteOfPart(shares, part),
			IsAltered: archive.IsAltered(surveyed.Object) || bounds != nil && f.file.MayBeAltered(surveyed.Object),
			Mesh:      slices.Index(f.survey.Sites, surveyed.Site),
			IsCoded:   f.file.Entry(surveyed.Object) != nil,
			Steps:     layers.Steps,
			Levels:    layers.Levels,
			Size:      surveyed.Type.Size,
			layers:    layers,
		}
		if surveyed.Site != nil {
			field.Location = surveyed.Site.Location
		}

		f.Fields = append(f.Fields, field)
	}
}

func finiteOfPart(values []float64, part int) float64 {
	if len(values) == 0 || !(math.Abs(archive.OfPart(values, part)) <= math.MaxFloat64) {
		return 0
	}

	return archive.OfPart(values, part)
}

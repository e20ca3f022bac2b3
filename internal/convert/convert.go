// Package convert turns one file into another: it compresses, restores, verifies and describes.
package convert

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"meshz/internal/archive"
	"meshz/internal/check"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
	"meshz/internal/mesh/xdmf"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// Predictor is the user's choice of predictor.
type Predictor string

// The predictors. Auto is Kriging, or MeshFree where there is no mesh or embedding it would cost more than it saves.
const (
	Auto      Predictor = "auto"
	Kriging   Predictor = "kriging"
	Traversal Predictor = "traversal"
	MeshFree  Predictor = "mesh-free"
)

// DefaultMemory is how many bytes of values a conversion holds at once, unless told otherwise.
const DefaultMemory = 1280 << 20

// Options is everything that the user can choose. Each operation reads those that concern it.
type Options struct {
	Config    *config.Config
	Mesh      string
	Threads   int
	Memory    int64
	Overwrite bool

	LinkMesh      bool
	Predictor     Predictor
	Layout        archive.Layout
	LossyRestarts bool
	OnlyIfSmaller bool
	// InPlace tells a dry run which kind of conversion it stands for.
	InPlace bool

	NoProvenance bool
	Salvage      bool
	Variables    []string
	Steps        *Steps
}

// Session holds what the files of a batch share. Its methods are safe for concurrent use, and their errors do not name the file.
type Session struct {
	Options
	mesh    *survey.MeshFile
	plans   archive.Plans
	buffers memory.Pool
	xdmf    sync.Map
}

// NewSession opens the mesh file, if there is one. Its errors name that file.
func NewSession(options Options) (*Session, error) {
	s := &Session{Options: options}
	s.Config = cmp.Or(s.Config, &config.Config{})
	s.Predictor, s.Layout, s.Memory = cmp.Or(s.Predictor, Auto), cmp.Or(s.Layout, archive.Filter), cmp.Or(s.Memory, DefaultMemory)
	if s.LinkMesh && s.Mesh == "" {
		return nil, errors.New("there is no mesh to link to; give one with --mesh")
	}
	if !slices.Contains([]Predictor{Auto, Kriging, Traversal}, s.Predictor) || s.Layout != archive.Filter && s.Layout != archive.Opaque {
		return nil, fmt.Errorf("there is no predictor %q with layout %q; choose auto, kriging or traversal, and filter or opaque", s.Predictor, s.Layout)
	}
	var err error
	s.mesh, err = survey.OpenMesh(s.Mesh, s.Config.Meshes)
	return s, err
}

// Close ends the session.
func (s *Session) Close() { s.mesh.Close() }

// Open opens a file with the session's mesh and plans.
func (s *Session) Open(path string) (*archive.File, error) {
	return archive.Open(path, archive.Options{Mesh: s.Mesh, Plans: &s.plans, Threads: s.Threads})
}

// Described notes that an XDMF file describes the file at a path.
func (s *Session) Described(path, xdmf string) { s.xdmf.Store(path, xdmf) }

// Survey decides the variables of a file. With wantCells it prefers a mesh that has them.
func (s *Session) Survey(file *archive.File, wantCells bool) (*survey.Survey, error) {
	return s.surveyWith(file, s.mesh, wantCells)
}

func (s *Session) surveyWith(file *archive.File, mesh *survey.MeshFile, wantCells bool) (*survey.Survey, error) {
	for _, rule := range append([]config.Rule{{Goal: s.Config.Default}}, s.Config.Rules...) {
		wantCells = wantCells || rule.Goal.CPSNR > 0
	}
	options := survey.Options{Config: s.Config, Mesh: mesh, WantCells: wantCells || s.Predictor == Traversal, LossyRestarts: s.LossyRestarts}
	if described, ok := s.xdmf.Load(file.Path); ok {
		options.XDMF, _ = described.(string)
	} else if xdmf.Is(s.Mesh) {
		options.XDMF = s.Mesh
	}
	return survey.New(file, options)
}

// Job is one file to work on.
type Job struct {
	Input string
	// Output is empty for a conversion in place.
	Output string
	// Mirror marks an output that is one of many. It gets its input's modification time, by which a rerun knows it.
	Mirror bool
	// Progress, if set, is told what fraction of the work is done.
	Progress func(done float64)
}

// work returns the means for passes over a file's values.
func (s *Session) work(job Job, file *archive.File, passes int) check.Work {
	var total int64
	for _, o := range file.Root.Datasets() {
		if o.HasValues() {
			total += o.Bytes() * int64(passes)
		}
	}
	var done atomic.Int64
	return check.Work{Threads: s.Threads, Memory: s.Memory, Buffers: &s.buffers, Advance: func(bytes int64) {
		if job.Progress != nil {
			job.Progress(min(float64(done.Add(bytes))/float64(max(total, 1)), 1))
		}
	}}
}

// Footprint estimates the most memory that work on a file takes, or returns zero if it cannot be opened.
func (s *Session) Footprint(path string) int64 {
	const fixed, perPoint, mostChunk = 48 << 20, 200, 640 << 20
	file, err := s.Open(path)
	if err != nil {
		return 0
	}
	defer file.Close()
	var step, points int64
	for _, o := range file.Root.Datasets() {
		if len(o.Space.Dims) > 0 && o.HasValues() {
			longest := slices.Max(o.Space.Dims)
			points, step = max(points, longest), max(step, min(o.Bytes(), max(2*o.Bytes()/o.Space.Dims[0], 16*longest*int64(o.Type.Size)), mostChunk))
		}
	}
	return fixed + perPoint*points + 2*max(min(step*int64(parallel.Workers(s.Threads)), s.Memory), step)
}

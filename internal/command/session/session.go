// Package session is what the commands share: the user's choices, the meshes and plans of a batch,
// the safe writing of a result, and its description.
package session

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"meshz/internal/archive"
	"meshz/internal/chunkcodec"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
	"meshz/internal/mesh/xdmf"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

// DefaultMemory is how many bytes of values a conversion holds at once, unless told otherwise.
const DefaultMemory = 1280 << 20

// DefaultMinAge is how long a file must have gone unchanged to be replaced, where its writers cannot be seen.
const DefaultMinAge = time.Hour

// Options is what every command may be told.
type Options struct {
	Config *config.Config
	// Mesh is the path of a file that has the mesh, where the inputs do not.
	Mesh    string
	Threads parallel.Threads
	Memory  int64
	// MinAge holds on every file system. Zero leaves it to DefaultMinAge, and a negative one means none.
	MinAge time.Duration
	// Advice words the remedies in results.
	Advice problem.Advice
}

// Session holds what the files of a batch share. It is safe for concurrent use.
// The errors of work on a file do not name that file.
type Session struct {
	Options
	// MeshFile is nil unless Mesh names one.
	MeshFile *survey.MeshFile
	Plans    chunkcodec.Plans
	Buffers  memory.Pool

	meshes  []string // the files that Mesh stands for
	xdmf    sync.Map
	closers []func()
}

// New opens the mesh file, if there is one. Its errors name that file.
func New(options Options) (s *Session, err error) {
	s = &Session{Options: options}
	if s.Config == nil {
		s.Config = new(config.Config)
	}
	if s.Memory == 0 {
		s.Memory = DefaultMemory
	}
	if s.meshes, err = xdmf.DataFiles(s.Mesh); err != nil {
		return s, err
	}
	s.MeshFile, err = survey.OpenMesh(s.Mesh, s.Config.Meshes)
	return s, err
}

// Close ends the session.
func (s *Session) Close() {
	s.MeshFile.Close()
	for _, closer := range s.closers {
		closer()
	}
}

// AtClose adds to what Close does. Call it before any work starts.
func (s *Session) AtClose(closer func()) { s.closers = append(s.closers, closer) }

// Open opens a file with the session's mesh and plans.
func (s *Session) Open(path string) (*archive.File, error) {
	return archive.Open(path, archive.Options{Meshes: s.meshes, Plans: &s.Plans, Threads: s.Threads})
}

// Described notes that an XDMF file describes the file at a path.
func (s *Session) Described(path, xdmf string) { s.xdmf.Store(path, xdmf) }

// Survey decides the variables of a file. It adds to some options the session's config and XDMF files.
func (s *Session) Survey(file *archive.File, options survey.Options) (*survey.Survey, error) {
	options.Config = s.Config
	if described, ok := s.xdmf.Load(file.Path); ok {
		options.XDMF, _ = described.(string)
	} else if xdmf.Is(s.Mesh) {
		options.XDMF = s.Mesh
	}
	return survey.New(file, options)
}

// AdviseUpgrade returns a warning for a file in an earlier format, or none.
func AdviseUpgrade(file *archive.File) []string {
	if !file.IsOutdated() {
		return nil
	}
	const firstThatNCOReads = 3
	if file.Manifest.Version >= firstThatNCOReads {
		return []string{fmt.Sprintf("it is in format %d, which netCDF-Java and pyfive cannot open; "+
			"`meshz upgrade` mends that, and adds no error", file.Manifest.Version)}
	}
	return []string{fmt.Sprintf("it is in format %d, on which NCO and others fail beside netCDF 4.9.3 or later; "+
		"`meshz upgrade` mends that, and adds no error", file.Manifest.Version)}
}

// Job is one file to work on.
type Job struct {
	Input string
	// Output is empty for a conversion in place.
	Output    string
	Overwrite bool
	// Mirror marks an output that is one of many. It gets its input's modification time, by which a rerun knows it.
	Mirror bool
	// Progress, if set, is told what fraction of the work is done.
	Progress func(done float64)
}

// InPlace reports whether the result of a conversion replaces the input.
func (j Job) InPlace() bool { return j.Output == "" }

// Work returns the means for some passes over a file's values.
func (s *Session) Work(job Job, file *archive.File, passes int) parallel.Work {
	var total int64
	for _, o := range file.Root.Datasets() {
		if o.HasValues() {
			total += o.Bytes() * int64(passes)
		}
	}
	var done atomic.Int64
	work := s.Means()
	work.Advance = func(bytes int64) {
		if job.Progress != nil {
			job.Progress(min(float64(done.Add(bytes))/float64(max(total, 1)), 1))
		}
	}
	return work
}

// Means returns those for work whose progress nobody follows.
func (s *Session) Means() parallel.Work {
	return parallel.Work{Threads: s.Threads, Memory: s.Memory, Buffers: &s.Buffers, Advance: func(int64) {}}
}

// Footprint estimates the most memory that work on a file takes, or returns zero if it cannot be opened.
func (s *Session) Footprint(path string) int64 {
	const fixed, planPerPoint, thinLayers = 48 << 20, 200, 16
	file, err := s.Open(path)
	if err != nil {
		return 0
	}
	defer file.Close()
	var chunk, points int64
	for _, o := range file.Root.Datasets() {
		if len(o.Space.Dims) == 0 || !o.HasValues() {
			continue
		}
		longest := slices.Max(o.Space.Dims)
		twoSteps := 2 * o.Bytes() / o.Space.Dims[0]
		likely := max(twoSteps, thinLayers*longest*int64(o.Type.Size))
		chunk = max(chunk, min(likely, o.Bytes(), chunkcodec.MostChunkBytes))
		points = max(points, longest)
	}
	held := min(chunk*int64(s.Threads.Count()), s.Memory)
	return fixed + planPerPoint*points + 2*max(held, chunk) // twice, for the check
}

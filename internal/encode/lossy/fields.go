package lossy

import (
	"context"
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/semaphore"

	"meshz/internal/archive"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/survey"
	"meshz/internal/encode/method"
	"meshz/internal/facts"
	"meshz/internal/fieldio"
	"meshz/internal/support/parallel"
)

// Field is a field in the spool. Of an excerpt it has no streams, and the sizes are estimates.
type Field struct {
	archive.CodedField
	Parts []Part

	source *survey.Field
	keeps  bound.Keeps
}

// Part is what came of coding one physical variable.
type Part struct {
	Facts *facts.Part
	Bound bound.Bound
	Bytes int64
	// IsUnweighted is set where its means are kept with no weights.
	IsUnweighted bool
}

// Loosening returns by how much a few outliers have loosened the bound, or zero.
func (p Part) Loosening() float64 {
	if !p.Facts.Goal.FollowsRange(p.Bound, p.Facts.Spread) {
		return 0
	}

	return p.Facts.Stretch
}

func (f *Field) isLossy() bool {
	return slices.ContainsFunc(f.Parts, func(p Part) bool { return p.Facts.Goal.Lossy() })
}

// codeAll codes fields side by side, as far as threads and memory allow. Memory does not grow with their number.
// Known has the facts of those whose facts are settled.
func (s site) codeAll(
	ctx context.Context, fields []*survey.Field, m method.Method, known map[*survey.Field]*facts.Part,
) ([]*Field, error) {
	largest := int64(0)
	for _, f := range fields {
		largest = max(largest, int64(m.Cut(f).Params.Bytes()))
	}

	// Two chunks even for one thread, since a variable that is held whole is read only once.
	mostChunks := int64(max(s.Work.Threads.Count(), 2))
	limit := min(s.Work.Memory, largest*mostChunks)
	budget := semaphore.NewWeighted(limit)
	coded := make([]*Field, len(fields))
	err := parallel.Try(len(fields), s.Work.Threads, func(i int) (err error) {
		chunks := m.Cut(fields[i])
		size := int64(chunks.Params.Bytes())
		room := min(max(limit/size, 1), int64(chunks.Len()), mostChunks)
		bytes := min(room*size, limit) // a larger one runs alone
		s.Work.Threads.Idle(func() { err = budget.Acquire(ctx, bytes) })
		if err != nil {
			return err
		}
		defer budget.Release(bytes)

		window := fieldio.NewWindow(s.survey.File, chunks, s.Work, int(room))
		defer window.Release()

		coded[i], err = s.codeField(ctx, window, m, known[fields[i]])
		return err
	})
	return coded, err
}

func (s site) codeField(
	ctx context.Context, window *fieldio.Window, m method.Method, known *facts.Part,
) (*Field, error) {
	f := s.newField(window.Chunks, m)
	spooled := make([]archive.Spooled, len(f.Sizes))
	f.Stream = func(chunk int) ([]byte, error) { return s.Spool.Get(spooled[chunk]) }
	for i := range window.Chunks.Parts {
		c, err := s.newCoder(ctx, window, m, i, known)
		if err != nil {
			return nil, err
		}

		b, streams, err := c.run(ctx, s.Spool)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.source.Name, err)
		}

		part := Part{Facts: c.facts, Bound: b, IsUnweighted: c.weights != nil && c.weights.AreEqual()}
		for k, chunk := range window.Chunks.OfPart(i) {
			stream := streams[k%len(streams)] // an excerpt stands for all
			spooled[chunk], f.Sizes[chunk] = stream.Spooled, c.sizeOf(stream, streams)
			f.Sum += stream.sum
			part.Bytes += f.Sizes[chunk]
		}

		f.add(part, c.weights)
	}

	return f, nil
}

func (s site) newField(chunks *fieldio.Chunks, m method.Method) *Field {
	f := &Field{source: chunks.Field}
	f.Variable = archive.Variable{Chunking: chunks.Chunking, Dims: chunks.Space.Dims}
	f.Sizes = make([]int64, chunks.Len())
	f.Predictor = m.Predictor.Label
	f.Mesh, f.Location = s.survey.Where(chunks.Field)
	if m.Mesh != nil {
		f.Variable.Hash = m.Mesh.Record.Hash
		f.Description.Hash = m.Mesh.Record.Hash
	}

	return f
}

// add records a part. Lists that most fields do without reach only as far as the last part that needs them.
func (f *Field) add(part Part, weights *fieldio.Weights) {
	known := part.Facts
	f.Bounds = append(f.Bounds, part.Bound.Absolute)
	f.Pointwise = append(f.Pointwise, part.Bound.Pointwise)
	if known.Markers != nil {
		f.Markers = putAt(f.Markers, len(f.Parts), known.Markers)
	}

	kept := keptBy(part, weights)
	f.Kept = append(f.Kept, kept)
	f.keeps = f.keeps.With(bound.Keeps(kept.Keeps))
	f.Keeps = f.keeps.String()
	if base := known.Needs(); base != nil {
		f.Base = base.Hash
	}

	for _, fill := range known.Goal.Fills {
		// Those that are not finite stay exact anyway, and the manifest has no way to write them.
		if !math.IsNaN(fill) && !math.IsInf(fill, 0) && !slices.Contains(f.Fills, fill) {
			f.Fills = append(f.Fills, fill)
		}
	}

	f.Parts = append(f.Parts, part)
}

func putAt[T any](list []T, at int, item T) []T {
	return append(append(list, make([]T, at-len(list))...), item)
}

// keptBy returns what the file records of a part's other guarantees. The weights may be nil.
func keptBy(part Part, weights *fieldio.Weights) archive.Kept {
	goal := part.Facts.Goal
	kept := archive.Kept{Keeps: archive.Keeps(goal.Keeps), Facts: part.Facts.Facts}
	kept.PerLevel = goal.ByLevel()
	for _, level := range part.Bound.Levels {
		kept.Levels = append(kept.Levels, level.Absolute)
	}

	if weights != nil {
		kept.Areas = weights.Checksum()
	}

	return kept
}

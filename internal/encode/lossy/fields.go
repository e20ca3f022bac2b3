package lossy

import (
	"context"
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/semaphore"

	"meshz/internal/archive"
	"meshz/internal/coding/stream"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/survey"
	"meshz/internal/encode/coder"
	"meshz/internal/encode/method"
	"meshz/internal/encode/search"
	"meshz/internal/facts"
	"meshz/internal/fieldio"
	"meshz/internal/support/parallel"
)

// Field is a field in the spool.
type Field struct {
	archive.CodedField
	Parts []Part
}

// Part is what came of coding one physical variable.
type Part struct {
	search.Found
	Facts *facts.Part
	Bytes int64
	// IsUnweighted is set where its means are kept with no weights.
	IsUnweighted bool
}

// spooled is one chunk, and the wire.Sum of the values that it decodes to.
type spooled struct {
	archive.Spooled
	sum uint64
}

// codeAll codes fields side by side, as far as threads and memory allow. Memory does not grow with their number.
func (e *Encoder) codeAll(ctx context.Context, fields []*survey.Field, m method.Method) (attempt, error) {
	largest := int64(0)
	for _, f := range fields {
		largest = max(largest, int64(m.Cut(f).Params.Bytes()))
	}
	// Two chunks even for one thread, since a variable that is held whole is read only once.
	mostChunks := int64(max(e.Work.Threads.Count(), 2))
	limit := min(e.Work.Memory, largest*mostChunks)
	budget := semaphore.NewWeighted(limit)
	coded := make([]*Field, len(fields))
	err := parallel.Try(len(fields), e.Work.Threads, func(i int) (err error) {
		chunks := m.Cut(fields[i])
		size := int64(chunks.Params.Bytes())
		room := min(max(limit/size, 1), int64(chunks.Len()), mostChunks)
		bytes := min(room*size, limit) // a larger one runs alone
		e.Work.Threads.Idle(func() { err = budget.Acquire(ctx, bytes) })
		if err != nil {
			return err
		}
		defer budget.Release(bytes)
		window := fieldio.NewWindow(e.Survey.File, chunks, e.Work, int(room))
		defer window.Release()
		coded[i], err = e.codeField(ctx, window, m)
		return err
	})
	return attempt{m, coded}, err
}

func (e *Encoder) codeField(ctx context.Context, window *fieldio.Window, m method.Method) (*Field, error) {
	chunks := window.Chunks
	entries := make([]spooled, chunks.Len())
	store := func(chunk int, data []byte, encoded stream.Encoded) (err error) {
		entries[chunk].Spooled, err = e.Spool.Put(encoded.Stream)
		entries[chunk].sum = encoded.Sum - chunks.SumOfPadding(chunk, data)
		return err
	}
	f := e.newField(chunks, m)
	for i := range chunks.Parts {
		part, err := e.newPart(ctx, window, m, i)
		if err != nil {
			return nil, err
		}
		found, err := part.Run(ctx, store)
		if err != nil {
			return nil, err
		}
		f.add(part, found, entries)
	}
	f.Stream = func(chunk int) ([]byte, error) { return e.Spool.Get(entries[chunk].Spooled) }
	for _, entry := range entries {
		f.Sizes = append(f.Sizes, entry.Size)
		f.Sum += entry.sum
	}
	var keeps bound.Keeps
	for _, kept := range f.Kept {
		keeps = keeps.With(bound.Keeps(kept.Keeps))
	}
	f.Keeps = keeps.String()
	return f, nil
}

func (e *Encoder) newField(chunks *fieldio.Chunks, m method.Method) *Field {
	f := new(Field)
	f.Variable = archive.Variable{Chunking: chunks.Chunking, Dims: chunks.Space.Dims}
	f.Predictor = m.Predictor.Label
	f.Mesh, f.Location = e.Survey.Where(chunks.Field)
	if m.Mesh != nil {
		f.Variable.Hash = m.Mesh.Record.Hash
		f.Description.Hash = m.Mesh.Record.Hash
	}
	return f
}

func (e *Encoder) newPart(
	ctx context.Context, window *fieldio.Window, m method.Method, i int,
) (part search.Part, err error) {
	chunks := window.Chunks
	part = search.Part{Window: window, Chunks: chunks.OfPart(i)}
	known, err := e.finder.Find(ctx, window, i, part.Chunks)
	if err != nil {
		return part, err
	}

	if part.Coder, err = coder.New(e.Chooser, m, chunks, known); err != nil || !known.Goal().Conserve {
		return part, err
	}

	if part.Coder.Weights, err = e.weigher.Weights(chunks.Field, known.Goal().Weights); err != nil {
		return part, fmt.Errorf("%s: %w", chunks.Name, err)
	}

	return part, nil
}

// add records a part. Lists that most fields do without reach only as far as the last part that needs them.
func (f *Field) add(part search.Part, found search.Found, entries []spooled) {
	f.Bounds = append(f.Bounds, found.Bound.Absolute)
	f.Pointwise = append(f.Pointwise, found.Bound.Pointwise)
	known := part.Coder.Facts
	if known.Markers != nil {
		f.Markers = putAt(f.Markers, len(f.Parts), known.Markers)
	}

	f.Kept = append(f.Kept, keptBy(part, found))
	if base := known.Needs(); base != nil {
		f.Base = base.Hash
	}

	for _, fill := range known.Goal().Fills {
		// Those that are not finite stay exact anyway, and the manifest has no way to write them.
		if !math.IsNaN(fill) && !math.IsInf(fill, 0) && !slices.Contains(f.Fills, fill) {
			f.Fills = append(f.Fills, fill)
		}
	}
	outcome := Part{Found: found, Facts: known}
	outcome.IsUnweighted = part.Coder.Weights != nil && part.Coder.Weights.AreEqual()
	for _, chunk := range part.Chunks {
		outcome.Bytes += entries[chunk].Size
	}
	f.Parts = append(f.Parts, outcome)
}

func putAt[T any](list []T, at int, item T) []T {
	return append(append(list, make([]T, at-len(list))...), item)
}

// keptBy returns what the file records of a part's other guarantees.
func keptBy(part search.Part, found search.Found) archive.Kept {
	goal := part.Coder.Facts.Goal()
	kept := archive.Kept{Keeps: archive.Keeps(goal.Keeps)}
	kept.PerLevel = goal.ByLevel()
	for _, level := range found.Bound.Levels {
		kept.Levels = append(kept.Levels, level.Absolute)
	}
	if part.Coder.Weights != nil {
		kept.Areas = part.Coder.Weights.Checksum()
	}
	return kept
}

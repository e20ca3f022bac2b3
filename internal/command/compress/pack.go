package compress

import (
	"context"
	"math"
	"slices"

	"golang.org/x/sync/semaphore"

	"meshz/internal/archive"
	"meshz/internal/decide/survey"
	"meshz/internal/support/parallel"
)

// packer compresses the fields of one file into a spool.
type packer struct {
	*Compressor
	surveyed *survey.Survey
	spool    *spool
	work     parallel.Work
}

// packedField is a field in the spool.
type packedField struct {
	archive.Packed
	entries []spooled // for each chunk
	parts   []outcome
}

// packAll compresses fields side by side, as far as threads and memory allow. Memory does not grow with their number.
func (p *packer) packAll(ctx context.Context, fields []*survey.Field, m method) ([]*packedField, error) {
	largest := int64(0)
	for _, f := range fields {
		largest = max(largest, int64(m.cut(f).Params.Bytes()))
	}
	// Two chunks even for one thread, since a variable that is held whole is read only once.
	mostChunks := int64(max(p.Threads.Count(), 2))
	limit := min(p.work.Memory, largest*mostChunks)
	budget := semaphore.NewWeighted(limit)
	packed := make([]*packedField, len(fields))
	err := parallel.Try(len(fields), p.Threads, func(i int) (err error) {
		chunks := m.cut(fields[i])
		size := int64(chunks.Params.Bytes())
		slots := min(max(limit/size, 1), int64(chunks.Len()), mostChunks)
		bytes := min(slots*size, limit) // a larger one runs alone
		p.Threads.Idle(func() { err = budget.Acquire(ctx, bytes) })
		if err != nil {
			return err
		}
		defer budget.Release(bytes)
		w := &window{file: p.surveyed.File, chunks: chunks, work: p.work, slots: make([]slot, slots)}
		defer w.release()
		packed[i], err = p.pack(ctx, w, m)
		return err
	})
	return packed, err
}

func (p *packer) pack(ctx context.Context, w *window, m method) (*packedField, error) {
	f := w.chunks.Field
	packed := &packedField{entries: make([]spooled, w.chunks.Len())}
	packed.Variable = archive.Variable{Chunking: w.chunks.Chunking, Dims: f.Space.Dims}
	packed.Predictor = m.label
	packed.Mesh, packed.Location = p.surveyed.Where(f)
	packed.Stream = func(chunk int) ([]byte, error) { return p.spool.get(packed.entries[chunk]) }
	if m.mesh != nil {
		packed.Variable.Hash = m.mesh.Hash
		packed.Description.Hash = m.mesh.Hash
	}
	for i := range f.Parts {
		k, err := p.coderFor(m, w.chunks, i)
		if err != nil {
			return nil, err
		}
		part := &packedPart{packer: p, window: w, coder: k, goal: f.Parts[i].Goal, list: w.chunks.OfPart(i)}
		if err := part.pack(ctx, packed.entries); err != nil {
			return nil, err
		}
		packed.add(part)
	}
	for _, entry := range packed.entries {
		packed.Sizes = append(packed.Sizes, entry.size)
		packed.Sum += entry.sum
	}
	return packed, nil
}

func (f *packedField) add(part *packedPart) {
	f.Bounds = append(f.Bounds, part.bound.Absolute)
	f.Pointwise = append(f.Pointwise, part.bound.Pointwise)
	if part.markers != nil {
		f.Markers = append(f.Markers, make([][]float64, len(f.parts)-len(f.Markers))...)
		f.Markers = append(f.Markers, part.markers)
	}
	if kept := part.kept(); kept.Names() != nil {
		f.Kept = append(f.Kept, make([]archive.Kept, len(f.parts)-len(f.Kept))...)
		f.Kept = append(f.Kept, kept)
	}
	part.isUnweighted = part.coder.weights != nil && part.coder.weights.AreEqual()
	for _, fill := range part.goal.Fills {
		// Those that are not finite stay exact anyway, and the manifest has no way to write them.
		if !math.IsNaN(fill) && !math.IsInf(fill, 0) && !slices.Contains(f.Fills, fill) {
			f.Fills = append(f.Fills, fill)
		}
	}
	for _, chunk := range part.list {
		part.bytes += f.entries[chunk].size
	}
	f.parts = append(f.parts, part.outcome)
}

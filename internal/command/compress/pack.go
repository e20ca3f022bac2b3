package compress

import (
	"context"
	"fmt"
	"math"
	"slices"

	"meshz/codec/metrics"
	"meshz/internal/archive"
	"meshz/internal/coding/quantize"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/survey"
	"meshz/internal/support/memory"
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
	entries   []spooled // for each chunk
	partBytes []int64
}

// packAll compresses fields side by side, as far as threads and memory allow. Memory does not grow with their number.
func (p *packer) packAll(ctx context.Context, fields []*survey.Field, m method) ([]*packedField, error) {
	largest := int64(0)
	for _, f := range fields {
		largest = max(largest, int64(m.cut(f).Params.Bytes()))
	}
	// Two chunks even for one thread, since a variable that is held whole is read only once.
	mostChunks := int64(max(parallel.Workers(p.Threads), 2))
	limit := min(p.work.Memory, largest*mostChunks)
	budget := memory.NewBudget(limit)
	packed := make([]*packedField, len(fields))
	err := parallel.Try(len(fields), p.Threads, func(i int) (err error) {
		chunks := m.cut(fields[i])
		size := int64(chunks.Params.Bytes())
		slots := min(max(limit/size, 1), int64(chunks.Len()), mostChunks)
		defer budget.Reserve(slots * size)()
		w := &window{file: p.surveyed.File, chunks: chunks, work: p.work, slots: make([]slot, slots)}
		defer w.release()
		packed[i], err = p.pack(ctx, w, m)
		return err
	})
	return packed, err
}

func (p *packer) pack(ctx context.Context, w *window, m method) (*packedField, error) {
	f := w.chunks.Field
	packed := &packedField{entries: make([]spooled, w.chunks.Len()), partBytes: make([]int64, len(f.Parts))}
	packed.Variable = archive.Variable{Chunking: w.chunks.Chunking, Dims: f.Space.Dims}
	packed.Predictor = m.label
	packed.Mesh, packed.Location = p.surveyed.Where(f)
	packed.Stream = func(chunk int) ([]byte, error) { return p.spool.get(packed.entries[chunk]) }
	if m.mesh != nil {
		packed.Variable.Hash = m.mesh.Hash
		packed.Description.Hash = m.mesh.Hash
	}
	for part := range f.Parts {
		b, err := p.packPart(ctx, w, m, part, packed.entries)
		if err != nil {
			return nil, err
		}
		packed.Bounds = append(packed.Bounds, b.Absolute)
		packed.Pointwise = append(packed.Pointwise, b.Pointwise)
		packed.Fills = append(packed.Fills, f.Parts[part].Goal.Fills...)
	}
	for chunk, entry := range packed.entries {
		packed.Sizes = append(packed.Sizes, entry.size)
		packed.partBytes[w.chunks.PartOf(chunk)] += entry.size
	}
	// Those that are not finite stay exact anyway, and the manifest has no way to write them.
	packed.Fills = slices.DeleteFunc(packed.Fills, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
	slices.Sort(packed.Fills)
	packed.Fills = slices.Compact(packed.Fills)
	return packed, nil
}

// packPart puts the chunks of one part in the spool, and returns their bound.
func (p *packer) packPart(ctx context.Context, w *window, m method, part int, entries []spooled) (bound.Bound, error) {
	k, err := p.coderFor(m, w.chunks, part)
	if err != nil {
		return bound.Bound{}, err
	}
	b, err := p.resolve(ctx, w, k, part)
	if err != nil {
		return b, err
	}
	list := w.chunks.OfPart(part)
	return b, w.pass(ctx, list, func(i int, data []byte) error {
		stream, err := k.encode(data, b)
		if err != nil {
			return err
		}
		p.work.Advance(int64(len(data)))
		entries[list[i]], err = p.spool.put(stream)
		return err
	})
}

// resolve turns a part's goal into a bound, with as many passes as that takes.
func (p *packer) resolve(ctx context.Context, w *window, k coder, part int) (bound.Bound, error) {
	f := w.chunks.Field
	list := w.chunks.OfPart(part)
	goal := f.Parts[part].Goal
	values := bound.Spread{Extent: quantize.Nothing(), Unit: f.Unit()}
	if goal.NeedsExtent() {
		extents, err := collect(ctx, w, list, func(data []byte) (quantize.Extent, error) {
			return k.params.Extent(data, k.options.Fills), nil
		})
		if err != nil {
			return bound.Bound{}, err
		}
		for _, extent := range extents {
			values.Extent = values.Union(extent)
		}
	}
	b, err := goal.Resolve(values, func(b bound.Bound) (total metrics.Errors, err error) {
		measured, err := collect(ctx, w, list, func(data []byte) (metrics.Errors, error) {
			restored := p.Buffers.Get(len(data))
			defer p.Buffers.Put(restored)
			return k.try(data, restored, b)
		})
		for _, errors := range measured {
			total.Add(errors)
		}
		return total, err
	})
	if err != nil {
		return b, fmt.Errorf("%s: %w", f.Name, err)
	}
	return b, nil
}

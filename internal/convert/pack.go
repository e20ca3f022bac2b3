package convert

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"meshz/codec"
	"meshz/codec/metrics"
	"meshz/internal/archive"
	"meshz/internal/check"
	"meshz/internal/coding/quantize"
	"meshz/internal/decide/survey"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// packer compresses the fields of one file into a spool.
type packer struct {
	*Session
	surveyed *survey.Survey
	spool    *spool
	work     check.Work
}

// method is how some fields are predicted.
type method struct {
	predictor Predictor
	mesh      *preparedMesh // nil for MeshFree
	domain    *metrics.Domain
}

// packedField is a field in the spool.
type packedField struct {
	archive.Packed
	partBytes []int64
}

func (m method) cut(f *survey.Field) *survey.Chunks {
	if m.mesh == nil && (m.domain == nil || f.Axes.Points > archive.MostFreePoints) {
		return f.Cut(f.MeshFreeAxes())
	}
	if chunks := f.Cut(f.Axes); m.mesh != nil || chunks.Params.Allowed() {
		return chunks // mesh-free too, if measuring needs whole layers
	}
	return f.Cut(f.MeshFreeAxes())
}

// packAll compresses fields side by side, as far as threads and memory allow. Memory does not grow with their number.
func (p *packer) packAll(ctx context.Context, fields []*survey.Field, m method) ([]*packedField, error) {
	largest := int64(0)
	for _, f := range fields {
		largest = max(largest, int64(m.cut(f).Params.Bytes()))
	}
	// Two chunks even for one thread, since a variable that is held whole is read only once.
	limit := min(p.work.Memory, largest*int64(max(parallel.Workers(p.Threads), 2)))
	budget, packed := memory.NewBudget(limit), make([]*packedField, len(fields))
	return packed, parallel.Try(len(fields), p.Threads, func(i int) (err error) {
		chunks := m.cut(fields[i])
		size := int64(chunks.Params.Bytes())
		slots := min(max(limit/size, 1), int64(chunks.Len()), int64(max(parallel.Workers(p.Threads), 2)))
		defer budget.Reserve(slots * size)()
		w := &window{packer: p, chunks: chunks, slots: make([]slot, slots)}
		defer w.release()
		packed[i], err = w.pack(ctx, m)
		return err
	})
}

// window holds a few chunks of a field, and reads others as passes over the field need them.
type window struct {
	*packer
	chunks *survey.Chunks
	slots  []slot
}

type slot struct {
	sync.Mutex
	data  []byte
	chunk int
}

func (w *window) release() {
	for i := range w.slots {
		if w.slots[i].data != nil {
			w.buffers.Put(w.slots[i].data)
		}
	}
}

// pass visits some chunks in parallel.
func (w *window) pass(ctx context.Context, list []int, visit func(i int, data []byte) error) error {
	return parallel.Try(len(list), min(len(w.slots), parallel.Workers(w.Threads)), func(i int) error {
		s := &w.slots[i%len(w.slots)]
		s.Lock()
		defer s.Unlock()
		if s.data == nil {
			s.data, s.chunk = w.buffers.Get(w.chunks.Params.Bytes()), -1
		}
		if s.chunk != list[i] {
			if err := w.chunks.Load(w.surveyed.File, w.chunks.Object, list[i], s.data); err != nil {
				return errUnreadable(w.chunks.Object, w.chunks.Cell(list[i]), err)
			}
			s.chunk = list[i]
		}
		return cmp.Or(ctx.Err(), visit(i, s.data))
	})
}

func (w *window) pack(ctx context.Context, m method) (*packedField, error) {
	f := w.chunks.Field
	packed := &packedField{partBytes: make([]int64, len(f.Parts))}
	packed.Variable = archive.Variable{Chunking: w.chunks.Chunking, Dims: f.Space.Dims}
	packed.Predictor, packed.Sizes = string(m.predictor), make([]int64, w.chunks.Len())
	packed.Mesh, packed.Location = w.surveyed.Where(f)
	entries := make([]spooled, w.chunks.Len())
	packed.Stream = func(chunk int) ([]byte, error) { return w.spool.get(entries[chunk]) }

	plan, err := w.planFor(m, w.chunks)
	if err != nil {
		return nil, err
	}
	if m.mesh != nil {
		packed.Variable.Hash, packed.Description.Hash = m.mesh.Hash, m.mesh.Hash
	}
	if w.chunks.Points != f.Axes.Points {
		m.domain = nil
	}
	for part := range f.Parts {
		list, fills := w.chunks.OfPart(part), f.FillsOf(part)
		encode := func(data []byte, bound survey.Bound) ([]byte, error) {
			return w.chunks.Params.Encode(data, plan, w.codecOptions(bound, m.predictor, fills, w.chunks.Cycle))
		}
		bound, err := w.resolve(ctx, part, list, func(bound survey.Bound, data []byte) (metrics.Errors, error) {
			stream, err := encode(data, bound)
			restored := w.buffers.Get(len(data))
			defer w.buffers.Put(restored)
			if err = cmp.Or(err, w.chunks.Params.Decode(restored, plan, stream, w.Threads)); err != nil {
				return metrics.Errors{}, err
			}
			return w.chunks.Params.Measure(data, restored, fills, m.domain), nil
		})
		if err == nil {
			err = w.pass(ctx, list, func(i int, data []byte) error {
				stream, err := encode(data, bound)
				if err == nil {
					entries[list[i]], err = w.spool.put(stream)
				}
				w.work.Advance(int64(len(data)))
				return err
			})
		}
		if err != nil {
			return nil, err
		}
		for _, chunk := range list {
			packed.Sizes[chunk] = entries[chunk].size
			packed.partBytes[part] += entries[chunk].size
		}
		packed.Bounds, packed.Pointwise = append(packed.Bounds, bound.Absolute), append(packed.Pointwise, bound.Pointwise)
		packed.Fills = append(packed.Fills, f.Parts[part].Goal.Fills...)
	}
	slices.Sort(packed.Fills)
	packed.Fills = slices.Compact(packed.Fills)
	return packed, nil
}

func (s *Session) planFor(m method, chunks *survey.Chunks) (*codec.Plan, error) {
	if m.mesh == nil {
		return s.plans.MeshFree(chunks.Points)
	}
	return m.mesh.plan, nil
}

func (s *Session) codecOptions(bound survey.Bound, predictor Predictor, fills []float64, cycle int) codec.Options {
	options := bound.Options()
	options.Fills, options.Cycle, options.Threads = fills, cycle, s.Threads
	if predictor == Traversal {
		options.Predictor = codec.Traversal
	}
	return options
}

// resolve turns a part's goal into a bound, with as many passes as that takes.
func (w *window) resolve(ctx context.Context, part int, list []int, try func(survey.Bound, []byte) (metrics.Errors, error)) (survey.Bound, error) {
	f, extent := w.chunks.Field, quantize.Nothing()
	if survey.NeedsExtent(f.Parts[part].Goal) {
		extents := make([]quantize.Extent, len(list))
		err := w.pass(ctx, list, func(i int, data []byte) error {
			extents[i] = w.chunks.Params.Extent(data, f.FillsOf(part))
			return nil
		})
		if err != nil {
			return survey.Bound{}, err
		}
		for _, e := range extents {
			extent = extent.Union(e)
		}
	}
	bound, err := survey.Resolve(f.Parts[part].Goal, extent, f.Unit(), func(bound survey.Bound) (total metrics.Errors, err error) {
		measured := make([]metrics.Errors, len(list))
		err = w.pass(ctx, list, func(i int, data []byte) (err error) {
			measured[i], err = try(bound, data)
			return err
		})
		for _, e := range measured {
			total.Add(e)
		}
		return total, err
	})
	if err != nil {
		return bound, fmt.Errorf("%s: %w", f.Name, err)
	}
	return bound, nil
}

package compress

import (
	"context"
	"sync"

	"meshz/internal/archive"
	"meshz/internal/decide/survey"
	"meshz/internal/support/parallel"
)

// window holds a few chunks of a field, and reads others as passes over the field need them.
type window struct {
	file   *archive.File
	chunks *survey.Chunks
	work   parallel.Work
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
			w.work.Buffers.Put(w.slots[i].data)
		}
	}
}

// pass visits some chunks in parallel. It passes each one's place in the list.
func (w *window) pass(ctx context.Context, list []int, visit func(i int, data []byte) error) error {
	return w.passFrom(ctx, list, 0, visit)
}

// lead is a pass that finishes the first chunk before it starts the others.
func (w *window) lead(ctx context.Context, list []int, visit func(i int, data []byte) error) error {
	if err := w.pass(ctx, list[:min(len(list), 1)], visit); err != nil {
		return err
	}
	return w.passFrom(ctx, list, 1, visit)
}

func (w *window) passFrom(ctx context.Context, list []int, first int, visit func(i int, data []byte) error) error {
	threads := w.work.Threads.WithCount(min(len(w.slots), w.work.Threads.Count()))
	return parallel.Try(len(list)-first, threads, func(n int) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		i := first + n
		s := &w.slots[i%len(w.slots)]
		s.Lock()
		defer s.Unlock()
		if err := w.load(s, list[i]); err != nil {
			return err
		}
		return visit(i, s.data)
	})
}

func (w *window) load(s *slot, chunk int) error {
	if s.data == nil {
		s.data = w.work.Buffers.Get(w.chunks.Params.Bytes())
	} else if s.chunk == chunk {
		return nil
	}
	s.chunk = -1
	if err := w.chunks.Load(w.file, w.chunks.Object, chunk, s.data); err != nil {
		return err
	}
	s.chunk = chunk
	return nil
}

// collect is a pass that keeps a result for each chunk.
func collect[R any](
	ctx context.Context, w *window, list []int, of func(chunk int, data []byte) (R, error),
) ([]R, error) {
	results := make([]R, len(list))
	err := w.pass(ctx, list, func(i int, data []byte) (err error) {
		results[i], err = of(list[i], data)
		return err
	})
	return results, err
}

package fieldio

import (
	"context"
	"sync"

	"meshz/internal/archive"
	"meshz/internal/support/parallel"
)

// Window holds a few chunks of a field, and reads others as passes over the field need them.
type Window struct {
	Chunks *Chunks
	Work   parallel.Work

	file  *archive.File
	slots []slot
}

type slot struct {
	sync.Mutex
	data  []byte
	chunk int
}

// Visit is given a chunk's place in a list, and its values.
type Visit func(i int, data []byte) error

// NewWindow returns one with room for some chunks. Release it afterwards.
func NewWindow(file *archive.File, chunks *Chunks, work parallel.Work, room int) *Window {
	return &Window{Chunks: chunks, Work: work, file: file, slots: make([]slot, room)}
}

// Release gives its memory back.
func (w *Window) Release() {
	for i := range w.slots {
		if w.slots[i].data != nil {
			w.Work.Buffers.Put(w.slots[i].data)
		}
	}
}

// Pass visits some chunks in parallel.
func (w *Window) Pass(ctx context.Context, list []int, visit Visit) error {
	return w.passFrom(ctx, list, 0, visit)
}

// PassInTurn visits some chunks one after another.
func (w *Window) PassInTurn(ctx context.Context, list []int, visit Visit) error {
	alone := *w
	alone.Work.Threads = w.Work.Threads.WithCount(1)
	return alone.Pass(ctx, list, visit)
}

// PassFirstAlone finishes the first chunk before it starts the others.
func (w *Window) PassFirstAlone(ctx context.Context, list []int, visit Visit) error {
	if err := w.Pass(ctx, list[:min(len(list), 1)], visit); err != nil {
		return err
	}
	return w.passFrom(ctx, list, 1, visit)
}

func (w *Window) passFrom(ctx context.Context, list []int, first int, visit Visit) error {
	threads := w.Work.Threads.WithCount(min(len(w.slots), w.Work.Threads.Count()))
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

func (w *Window) load(s *slot, chunk int) error {
	if s.data == nil {
		s.data = w.Work.Buffers.Get(w.Chunks.Params.Bytes())
	} else if s.chunk == chunk {
		return nil
	}
	s.chunk = -1
	if err := w.Chunks.Load(w.file, w.Chunks.Object, chunk, s.data); err != nil {
		return err
	}
	s.chunk = chunk
	return nil
}

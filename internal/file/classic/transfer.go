package classic

import (
	"errors"
	"io"
	"iter"

	"meshz/internal/support/memory"
)

// Spans that lie close together share one system call, with the bytes between them.
const (
	windowBytes = 1 << 19
	widestGap   = 4 << 10
)

// window is spans, in order, that are read or written at once.
type window []span

func (w window) whole() span { return span{w[0].start, w[len(w)-1].end() - w[0].start} }

func (w window) takes(next span) bool {
	return next.start-w[len(w)-1].end() <= widestGap && next.end()-w[0].start <= windowBytes
}

// windows groups spans, and cuts long ones. Each window is valid until the next.
func windows(spans iter.Seq[span]) iter.Seq[window] {
	return func(yield func(window) bool) {
		var w window
		for s := range spans {
			for start := s.start; start < s.end(); start += windowBytes {
				piece := span{start, min(s.end()-start, windowBytes)}
				if len(w) > 0 && !w.takes(piece) {
					if !yield(w) {
						return
					}
					w = w[:0]
				}
				w = append(w, piece)
			}
		}
		if len(w) > 0 {
			yield(w)
		}
	}
}

// spareSpans yields the header and then the gaps.
func (h *Header) spareSpans(end int64) iter.Seq[span] {
	return func(yield func(span) bool) {
		if yield(span{0, int64(len(h.encode()))}) {
			h.gaps(end)(yield)
		}
	}
}

func (f *File) readAt(data []byte, at int64) error {
	_, err := f.disk.ReadAt(data, at)
	if errors.Is(err, io.EOF) {
		return errors.New("it has become shorter since it was opened")
	}
	return err
}

// gather fills data with the bytes of some spans.
func (f *File) gather(spans iter.Seq[span], data []byte) error {
	var buffer []byte
	for w := range windows(spans) {
		whole := w.whole()
		if len(w) == 1 {
			if err := f.readAt(data[:whole.size], whole.start); err != nil {
				return err
			}
			data = data[whole.size:]
			continue
		}
		buffer = memory.Resize(buffer, int(whole.size))
		if err := f.readAt(buffer, whole.start); err != nil {
			return err
		}
		for _, s := range w {
			copy(data[:s.size], buffer[s.start-whole.start:])
			data = data[s.size:]
		}
	}
	return nil
}

// scatter writes values over some spans, in the file's byte order.
func (f *File) scatter(spans iter.Seq[span], data []byte, kind Type) error {
	f.writing.Lock()
	defer f.writing.Unlock()
	var buffer []byte
	for w := range windows(spans) {
		whole := w.whole()
		buffer = memory.Resize(buffer, int(whole.size))
		if len(w) > 1 {
			if err := f.readAt(buffer, whole.start); err != nil {
				return err
			}
		}
		for _, s := range w {
			place := buffer[s.start-whole.start:][:s.size]
			copy(place, data)
			kind.swap(place)
			data = data[s.size:]
		}
		if _, err := f.disk.WriteAt(buffer, whole.start); err != nil {
			return err
		}
	}
	return nil
}

package chunkcodec

import (
	"slices"
	"sync"
)

// Streams keeps the values of the streams that spliced chunks have shown last, since their neighbours show the rest.
// The zero value is ready, and a nil one keeps nothing.
type Streams struct {
	mutex  sync.Mutex
	recent []*decodedStream // the latest first
}

type decodedStream struct {
	hash   string
	params Params
	values func() ([]byte, error)
}

// A stream is dropped once this many bytes, or streams, have been used since. The latest few always stay.
const (
	keptStreamBytes = 128 << 20
	keptStreams     = 256
	keptRegardless  = 2
)

// valuesOf returns those of a window's stream, which the caller must not change.
func (s *Streams) valuesOf(w Window, decode func() ([]byte, error)) ([]byte, error) {
	if s == nil || w.Shown.Len() == w.Whole.Len() {
		return decode()
	}

	entry := s.touch(w, decode)
	values, err := entry.values()
	if err != nil {
		s.forget(entry) // what it needs may be found next time
	}

	return values, err
}

func (s *Streams) touch(w Window, decode func() ([]byte, error)) *decodedStream {
	s.mutex.Lock()
	defer s.mutex.Unlock()

	entry := &decodedStream{w.Stream, w.Params, sync.OnceValues(decode)}
	isSame := func(d *decodedStream) bool { return d.hash == w.Stream && d.params == w.Params }
	if i := slices.IndexFunc(s.recent, isSame); i >= 0 {
		entry = s.recent[i]
		s.recent = slices.Delete(s.recent, i, i+1)
	}

	s.recent = slices.Insert(s.recent, 0, entry)
	bytes := 0
	for i, kept := range s.recent {
		bytes += kept.params.Bytes()
		if i >= keptRegardless && bytes > keptStreamBytes || i >= keptStreams {
			s.recent = slices.Delete(s.recent, i, len(s.recent))
			break
		}
	}

	return entry
}

func (s *Streams) forget(entry *decodedStream) {
	s.mutex.Lock()
	defer s.mutex.Unlock()

	s.recent = slices.DeleteFunc(s.recent, func(other *decodedStream) bool { return other == entry })
}

// Clear drops them all.
func (s *Streams) Clear() {
	s.mutex.Lock()
	defer s.mutex.Unlock()

	s.recent = nil
}

package chunkcodec

import "meshz/internal/support/memory"

// Streams keeps the values of the streams that spliced chunks have shown last, since their neighbours show the rest.
// The zero value is ready, and a nil one keeps nothing.
type Streams struct {
	kept memory.Shared[streamKey, []byte]
}

type streamKey struct {
	hash   string
	params Params
}

var roomForStreams = memory.Room{Items: 256, Size: 128 << 20, Regardless: 2}

// valuesOf returns those of a window's stream, which the caller must not change.
func (s *Streams) valuesOf(w Window, decode func() ([]byte, error)) ([]byte, error) {
	if s == nil || w.Shown.Len() == w.Whole.Len() {
		return decode()
	}

	return s.kept.Get(streamKey{w.Stream, w.Params}, w.Params.Bytes(), roomForStreams, decode)
}

// Clear drops them all.
func (s *Streams) Clear() { s.kept.Clear() }

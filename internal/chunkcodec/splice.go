package chunkcodec

import (
	"fmt"
	"slices"

	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
	"meshz/internal/support/memory"
	"meshz/internal/support/problem"
)

// A spliced chunk shows parts of streams that were made for other chunks, as extracting and joining leave them.
// See docs/spec/format.md, "Spliced chunks".

// spliceHeader is the first byte of one: version 3, method 2.
const spliceHeader = 3<<4 | 2<<1

// Splice is a chunk that has no stream of its own. What none of its windows shows is zero.
type Splice struct {
	Chunk   []int64
	Windows []Window
}

// Window is a box of a stream's values.
type Window struct {
	Params Params
	// Stream is the hash of its bytes, by which a source gives them as an array.
	Stream string
	// Whole is where all its values would be, and Shown those that count. Both are from the start of the chunk.
	Whole, Shown tree.Box
}

// IsSplice reports whether a stored chunk is one.
func IsSplice(stored []byte) bool { return len(stored) > 0 && stored[0] == spliceHeader }

// Encode returns the stored form.
func (s Splice) Encode() []byte {
	appendAll := func(out []byte, counts ...int64) []byte {
		for _, count := range counts {
			out = wire.AppendCount(out, int(count))
		}

		return out
	}

	out := appendAll(wire.AppendCount([]byte{spliceHeader}, len(s.Chunk)), s.Chunk...)
	for _, w := range s.Windows {
		out = wire.AppendBlock(out, wire.Bytes(w.Params.Values()))
		out = wire.AppendBlock(out, []byte(w.Stream))
		for axis, start := range w.Shown.Start {
			out = appendAll(out, w.Whole.Count[axis], start-w.Whole.Start[axis], w.Shown.Count[axis], start)
		}
	}

	return wire.Seal(out)
}

// ParseSplice reads a spliced chunk with some parameters.
func ParseSplice(stored []byte, p Params) (s Splice, err error) {
	const mostAxes = 32
	contents, isSound := wire.Unseal(stored)
	if !isSound || !IsSplice(contents) {
		return s, fmt.Errorf("%w: its checksum is wrong", problem.ErrCorrupt)
	}

	in := wire.NewReader(contents[1:])
	for range in.Count(mostAxes) {
		s.Chunk = append(s.Chunk, int64(in.Count(p.Len())))
	}

	if tree.Product(s.Chunk) != int64(p.Len()) {
		in.Fail()
	}

	// Windows do not overlap, which keeps a small chunk from asking for endless work.
	for room := int64(p.Len()); in.Len() > 0 && in.Err() == nil; {
		w := readWindow(in, s.Chunk)
		room -= w.Shown.Len()
		isAlike := w.Params.Size == p.Size && w.Params.Integer == p.Integer && !w.Params.IsCompact
		if !isAlike || w.Whole.Len() != int64(w.Params.Len()) || w.Shown.Len() == 0 || room < 0 {
			in.Fail()
		}

		s.Windows = append(s.Windows, w)
	}

	return s, in.Err()
}

func readWindow(in *wire.Reader, chunk []int64) (w Window) {
	var err error
	if w.Params, err = ParseParams(wire.View[uint32](slices.Clone(in.Block()))); err != nil {
		in.Fail()
	}

	w.Stream = string(in.Block())
	for _, extent := range chunk {
		whole := in.Count(w.Params.Len())
		skipped := in.Count(whole)
		shown := in.Count(min(whole-skipped, int(extent)))
		start := in.Count(int(extent) - shown)
		w.Whole.Start, w.Whole.Count = append(w.Whole.Start, int64(start-skipped)), append(w.Whole.Count, int64(whole))
		w.Shown.Start, w.Shown.Count = append(w.Shown.Start, int64(start)), append(w.Shown.Count, int64(shown))
	}

	return w
}

// decodeSplice gives little-endian values.
func (d Decoder) decodeSplice(data, stored []byte, p Params) error {
	s, err := ParseSplice(stored, p)
	if err != nil {
		return err
	}

	clear(data)
	for _, w := range s.Windows {
		values, err := d.Streams.valuesOf(w, func() ([]byte, error) { return d.decodeShown(w) })
		if err != nil {
			return err
		}

		shown := tree.Move{Box: w.Shown}.From(values, w.Whole, p.Size)
		tree.Copy(data, tree.Whole(s.Chunk), shown, w.Shown, p.Size)
	}

	return nil
}

// decodeShown gives all the values of a window's stream.
func (d Decoder) decodeShown(w Window) ([]byte, error) {
	stream, err := d.Source.Array(w.Stream)
	if err != nil {
		return nil, err
	}

	values := memory.Make[byte](w.Params.Bytes())
	return values, d.decodeStream(values, stream, w.Params)
}

package splice

import (
	"context"
	"fmt"

	"meshz/internal/archive"
	"meshz/internal/chunkcodec"
	"meshz/internal/chunkcodec/compact"
	"meshz/internal/coding/wire"
	"meshz/internal/decide/subset"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// stream is the coded values of one chunk of an input. It is only ever fetched whole.
type stream struct {
	wire.Stored
	params chunkcodec.Params
	hash   string // empty until it is needed
}

func (s *stream) hashed() (string, error) {
	if s.hash == "" {
		data, err := s.Fetch(0, s.Size)
		if err != nil {
			return "", err
		}

		s.hash = compact.HashOf(data)
	}

	return s.hash, nil
}

// addToField places all that an input gives to a lossy variable.
func (w *writer) addToField(ctx context.Context, f *field, in input, share subset.Share) error {
	if in.number == f.model.input {
		if err := w.hold(in, f.params); err != nil {
			return err
		}
	}

	dims := share.Source.Space.Dims
	if share.Values != nil {
		return w.addExactly(f, share.Target(dims), share.Values)
	}

	bounds := share.Bounds(dims)
	blocks := tree.NewGrid(bounds, in.Blocks(share.Source))
	for i := range blocks.Len() {
		if err := ctx.Err(); err != nil {
			return err
		}

		if err := w.addBlock(f, in, share, blocks.Cell(i)); err != nil {
			return err
		}
	}

	return w.addFill(f, share.Gap(dims), share.Source.Unwritten())
}

func (w *writer) addBlock(f *field, in input, share subset.Share, cell tree.Box) error {
	box := cell.Intersect(share.Bounds(share.Source.Space.Dims))
	if share.Moves(box) == nil {
		return nil
	}

	pieces, err := in.Pieces(share.Source, cell)
	if err != nil {
		return err
	}

	if pieces == nil { // its values are exact, or another tool's
		return w.addValues(f, in, share, box)
	}

	for _, p := range pieces {
		if err := w.addPiece(f, in, share, p); err != nil {
			return err
		}
	}

	return nil
}

func (w *writer) addPiece(f *field, in input, share subset.Share, p archive.Piece) error {
	moves := share.Moves(p.Shown.Intersect(tree.Whole(share.Source.Space.Dims)))
	if moves == nil {
		return nil
	}

	s, err := w.streamOf(f, in, p)
	for i := 0; i < len(moves) && err == nil; i++ {
		err = f.place(piece{s, p.Whole.Moved(moves[i].Shift), moves[i].Target()})
	}

	return err
}

// streamOf returns a stream that outlasts its input.
func (w *writer) streamOf(f *field, in input, p archive.Piece) (*stream, error) {
	if err := w.hold(in, p.Params); err != nil {
		return nil, err
	}

	if known := f.streams[p.Hash]; known != nil && known.params == p.Params {
		return known, nil
	}

	s := &stream{Stored: checked(p.Stream, f.Object), params: p.Params, hash: p.Hash}
	if p.Hash != "" {
		f.streams[p.Hash] = s
	}

	if in.number == 0 {
		return s, nil
	}

	data, err := s.Fetch(0, s.Size)
	if err == nil {
		s.Stored, err = w.spooled(data)
	}

	return s, err
}

func (w *writer) spooled(data []byte) (wire.Stored, error) {
	entry, err := w.spool.Put(data)
	return wire.Stored{Size: int(entry.Size), Fetch: func(int, int) ([]byte, error) { return w.spool.Get(entry) }}, err
}

// checked keeps a damaged stream from being moved in silence.
func checked(s wire.Stored, of *tree.Object) wire.Stored {
	return wire.Stored{Size: s.Size, Fetch: func(int, int) ([]byte, error) {
		data, err := s.Fetch(0, s.Size)
		if _, isSound := wire.Unseal(data); err == nil && !isSound {
			err = problem.With(problem.Salvage, fmt.Errorf("%w: its checksum is wrong", problem.ErrCorrupt))
		}

		if err != nil {
			return nil, fmt.Errorf("a chunk of %s: %w", of.Variable(), err)
		}

		return data, nil
	}}
}

// addValues makes streams for the steps in a box that has none.
func (w *writer) addValues(f *field, in input, share subset.Share, box tree.Box) error {
	data, err := in.ReadAny(share.Source, box)
	if err != nil {
		return err
	}

	for _, move := range share.Moves(box) {
		if err := w.addExactly(f, move.Target(), move.From(data, box, f.Type.Size)); err != nil {
			return err
		}
	}

	return nil
}

// addExactly makes streams for the values of a box of the new file.
func (w *writer) addExactly(f *field, box tree.Box, values []byte) error {
	return f.placeEach(box, func(part tree.Box) (*stream, error) {
		own := make([]byte, part.Len()*int64(f.Type.Size))
		tree.Copy(own, part, values, box, f.Type.Size)
		return w.exactStream(f, own)
	})
}

// addFill is addExactly for one value throughout, for which parts of one size can share a stream.
func (w *writer) addFill(f *field, box tree.Box, fill []byte) error {
	bySize := map[int64]*stream{}
	return f.placeEach(box, func(part tree.Box) (s *stream, err error) {
		if bySize[part.Len()] == nil {
			values := make([]byte, part.Len()*int64(f.Type.Size))
			tree.Repeat(values, fill)
			bySize[part.Len()], err = w.exactStream(f, values)
		}

		return bySize[part.Len()], err
	})
}

// placeEach cuts a box into parts that fit in a stream with no mesh, and places the one that is made for each.
func (f *field) placeEach(box tree.Box, streamFor func(part tree.Box) (*stream, error)) error {
	if box.Len() == 0 {
		return nil
	}

	grid := tree.NewGrid(box, tree.Blocks(f.Chunk, nil, chunkcodec.MostFreePoints))
	for i := range grid.Len() {
		part := grid.Cell(i).Intersect(box)
		s, err := streamFor(part)
		if err == nil {
			err = f.place(piece{s, part, part})
		}

		if err != nil {
			return err
		}
	}

	return nil
}

func (w *writer) exactStream(f *field, values []byte) (s *stream, err error) {
	line := chunkcodec.Chunking{Outer: 1, Points: len(values) / f.Type.Size, Inner: 1}
	s = &stream{params: chunkcodec.NewParams(f.Type, line, "")}
	s.params.Swap(values)
	coded, err := s.params.EncodeExactly(values)
	if err == nil {
		s.Stored, err = w.spooled(coded)
	}

	return s, err
}

package splice

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/chunkcodec"
	"meshz/internal/chunkcodec/compact"
	"meshz/internal/coding/wire"
	"meshz/internal/decide/bound"
	"meshz/internal/encode/spool"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// field is a lossy variable on its way into the new file.
type field struct {
	*variable
	*archive.CodedField
	params chunkcodec.Params
	// needs has what its streams depend on.
	needs []need
	// chunks has the stored form of each.
	chunks []wire.Stored
	spool  *spool.Spool
}

// need is a stream's parameters, and the input that has its mesh and its base.
type need struct {
	file *archive.File
	chunkcodec.Params
}

// model returns the first part in which a variable is lossy. The new file has its chunking.
func (v *variable) model() (part, bool) {
	i := slices.IndexFunc(v.parts, func(p part) bool {
		entry := p.file.Entry(p.source)
		return entry != nil && p.file.IsCoded(p.source) && slices.Equal(entry.Chunk, p.file.Blocks(p.source))
	})
	if i < 0 {
		return part{}, false
	}

	return v.parts[i], true
}

func (p *Plan) newField(ctx context.Context, v *variable, model part, scratch *spool.Spool) (*field, error) {
	f := &field{variable: v, spool: scratch}
	f.CodedField = &archive.CodedField{
		Variable:    p.entry(v, model),
		Description: archive.Describe(model.source),
		Spliced:     map[string]wire.Stored{},
		Total:       v.total(),
	}
	f.relabel(model)
	f.fitChunks()
	f.params = chunkcodec.NewParams(v.Type, f.Chunking, f.Variable.Hash)
	f.params.Base = f.Base
	f.needs = []need{{model.file, f.params}}

	grid := tree.NewGrid(tree.Whole(v.Space.Dims), f.Chunk)
	for i := range grid.Len() {
		chunk, err := f.chunkAt(grid.Cell(i))
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, fmt.Errorf("%s: %w", v.Variable(), err)
		}

		f.chunks, f.Sizes = append(f.chunks, chunk), append(f.Sizes, int64(chunk.Size))
	}

	f.Stream = func(i int) ([]byte, error) { return f.chunks[i].Fetch(0, f.chunks[i].Size) }
	return f, nil
}

// relabel leaves a bound among the attributes only where that counts errors from before the last compression.
func (f *field) relabel(model part) {
	if slices.Equal(f.Total, f.Bounds) {
		f.Remove(archive.BoundAttribute)
	}

	if f.isAltered() {
		f.Total, f.Pointwise = []float64{0}, make([]float64, len(f.Pointwise))
	}

	if !reflect.DeepEqual(f.KeptOf(0).Keeps, model.file.Entry(model.source).KeptOf(0).Keeps) {
		f.Keeps = bound.Keeps(f.KeptOf(0).Keeps).String()
	}
}

// fitChunks shortens chunks that have more steps than the new file.
func (f *field) fitChunks() {
	if f.axis < 0 || f.Chunk[f.axis] <= f.Space.Dims[f.axis] {
		return
	}

	factor := &f.Inner
	switch through := int(tree.Product(f.Chunk[:f.axis+1])); {
	case through <= f.Outer:
		factor = &f.Outer
	case through <= f.Outer*f.Points: // a series with no mesh
		factor = &f.Points
	}

	steps := f.Space.Dims[f.axis]
	*factor = *factor / int(f.Chunk[f.axis]) * int(steps)
	f.Chunk = slices.Clone(f.Chunk)
	f.Chunk[f.axis] = steps
}

// chunkAt returns an input's own stream if that fits a chunk, and otherwise a splice.
func (f *field) chunkAt(cell tree.Box) (wire.Stored, error) {
	var pieces []archive.Piece
	for _, p := range f.parts {
		more, err := f.piecesOf(p, cell)
		if err != nil {
			return wire.Stored{}, fmt.Errorf("in %s: %w", p.file.Path, err)
		}

		pieces = append(pieces, more...)
	}

	inside := cell.Intersect(tree.Whole(f.Space.Dims))
	if len(pieces) == 1 && pieces[0].Params == f.params && reflect.DeepEqual(pieces[0].Whole, cell) &&
		pieces[0].Shown.Len() == inside.Len() {
		return pieces[0].Stream, nil
	}

	splice := chunkcodec.Splice{Chunk: cell.Count}
	for _, piece := range pieces {
		data, err := piece.Stream.Fetch(0, piece.Stream.Size)
		if err != nil {
			return wire.Stored{}, err
		}

		hash, back := compact.HashOf(data), negated(cell.Start)
		f.Spliced[hash] = piece.Stream
		splice.Windows = append(splice.Windows, chunkcodec.Window{
			Params: piece.Params, Stream: hash, Whole: piece.Whole.Moved(back), Shown: piece.Shown.Moved(back),
		})
	}

	return wire.InMemory(splice.Encode()), nil
}

func negated(shift []int64) []int64 {
	back := make([]int64, len(shift))
	for axis, distance := range shift {
		back[axis] = -distance
	}

	return back
}

// piecesOf returns those of a part that lie in a chunk of the new file, at their places there.
func (f *field) piecesOf(p part, cell tree.Box) (all []archive.Piece, err error) {
	wanted := cell.Moved(negated(p.shift)).Intersect(p.box)
	grid := tree.NewGrid(wanted, p.file.Blocks(p.source))
	for i := range grid.Len() {
		pieces, err := p.file.Pieces(p.source, grid.Cell(i))
		if pieces == nil && err == nil {
			pieces, err = f.exactPieces(p, grid.Cell(i).Intersect(wanted))
		}

		if err != nil {
			return nil, err
		}

		for _, piece := range pieces {
			piece.Whole, piece.Shown = piece.Whole.Moved(p.shift), piece.Shown.Intersect(wanted).Moved(p.shift)
			if piece.Shown.Len() > 0 {
				piece.Stream = checked(piece.Stream, p)
				all = append(all, piece)
				f.need(need{p.file, piece.Params})
			}
		}
	}

	return all, nil
}

func (f *field) need(n need) {
	isKnown := func(other need) bool { return other.Hash == n.Hash && other.Base == n.Base }
	if !slices.ContainsFunc(f.needs, isKnown) {
		f.needs = append(f.needs, n)
	}
}

// checked keeps a damaged stream from being moved in silence. It is only ever fetched whole.
func checked(s wire.Stored, from part) wire.Stored {
	return wire.Stored{Size: s.Size, Fetch: func(int, int) ([]byte, error) {
		data, err := s.Fetch(0, s.Size)
		if _, isSound := wire.Unseal(data); err == nil && !isSound {
			err = problem.With(problem.Salvage, fmt.Errorf("%w: its checksum is wrong", problem.ErrCorrupt))
		}

		if err != nil {
			return nil, fmt.Errorf("a chunk of %s in %s: %w", from.source.Variable(), from.file.Path, err)
		}

		return data, nil
	}}
}

// exactPieces makes streams for values that have none: those that are exact in their file, or another tool's.
func (f *field) exactPieces(p part, box tree.Box) (pieces []archive.Piece, err error) {
	grid := tree.NewGrid(box, tree.Blocks(p.source.Space.Dims, nil, chunkcodec.MostFreePoints))
	for i := range grid.Len() {
		own := grid.Cell(i).Intersect(box)
		values, err := p.file.ReadAny(p.source, own)
		if err != nil {
			return nil, err
		}

		params := chunkcodec.NewParams(f.Type, chunkcodec.Chunking{Outer: 1, Points: int(own.Len()), Inner: 1}, "")
		stored, err := f.spoolExactly(params, values)
		if err != nil {
			return nil, err
		}

		pieces = append(pieces, archive.Piece{Params: params, Stream: stored, Whole: own, Shown: own})
	}

	return pieces, nil
}

func (f *field) spoolExactly(params chunkcodec.Params, values []byte) (wire.Stored, error) {
	params.Swap(values)
	coded, err := params.EncodeExactly(values)
	if err != nil {
		return wire.Stored{}, err
	}

	entry, err := f.spool.Put(coded)
	return wire.Stored{Size: len(coded), Fetch: func(int, int) ([]byte, error) { return f.spool.Get(entry) }}, err
}

package splice

import (
	"errors"
	"reflect"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/chunkcodec"
	"meshz/internal/coding/wire"
	"meshz/internal/decide/bound"
	"meshz/internal/file/tree"
)

// field is a lossy variable on its way into the new file.
type field struct {
	*variable
	*archive.CodedField
	params chunkcodec.Params
	grid   tree.Grid
	// chunks has the stored form of each that is complete, and waiting the pieces of those that are begun.
	chunks  []wire.Stored
	waiting map[int]*begun
	// streams has, by their hashes, those that many pieces may share.
	streams map[string]*stream
}

// begun is a chunk that still lacks some values.
type begun struct {
	pieces []piece
	shown  int64
}

// piece is a stream, where all its values would be in the new file, and those that count.
type piece struct {
	*stream
	whole, shown tree.Box
}

func (p *Plan) newField(v *variable) *field {
	f := &field{variable: v, waiting: map[int]*begun{}, streams: map[string]*stream{}}
	f.CodedField = &archive.CodedField{
		Variable:    p.entry(v),
		Description: v.model.description,
		Spliced:     map[string]wire.Stored{},
		Total:       v.total,
		Stream:      func(i int) ([]byte, error) { return f.chunks[i].Fetch(0, f.chunks[i].Size) },
	}
	f.describe()
	f.fitChunks()
	f.params = chunkcodec.NewParams(v.Type, f.Chunking, f.Variable.Hash)
	f.params.Base = f.Base
	f.grid = tree.NewGrid(tree.Whole(v.Space.Dims), f.Chunk)
	f.chunks, f.Sizes = make([]wire.Stored, f.grid.Len()), make([]int64, f.grid.Len())
	return f
}

// describe leaves a bound among the attributes only where that counts errors from before the last compression.
func (f *field) describe() {
	if !f.hasEarlierErrors {
		f.Remove(archive.BoundAttribute)
	}

	if f.isAltered {
		f.Total, f.Pointwise = []float64{0}, make([]float64, len(f.Pointwise))
	}

	if keeps := f.KeptOf(0).Keeps; keeps != f.model.keeps {
		f.Keeps = bound.Keeps(keeps).String()
	}
}

// fitChunks shortens chunks that have more steps than the new file.
func (f *field) fitChunks() {
	if f.isUnchanged() || f.Chunk[f.axis] <= f.Space.Dims[f.axis] {
		return
	}

	factor := &f.Inner
	switch through := int(tree.Product(f.Chunk[:f.axis+1])); {
	case through > f.Outer*f.Points:
	case through <= f.Outer || f.Variable.Hash != "": // with a mesh, the axis may run over its points for each step
		factor = &f.Outer
	default: // a series with no mesh
		factor = &f.Points
	}

	length := f.Space.Dims[f.axis]
	*factor = *factor * int(length) / int(f.Chunk[f.axis])
	f.Chunk = slices.Clone(f.Chunk)
	f.Chunk[f.axis] = length
}

// place gives a piece to the chunks in which it shows.
func (f *field) place(p piece) error {
	touched := tree.NewGrid(p.shown, f.Chunk)
	for i := range touched.Len() {
		cell := touched.Cell(i)
		number := f.grid.Number(cell.Start)
		if f.waiting[number] == nil {
			f.waiting[number] = new(begun)
		}

		chunk, shown := f.waiting[number], p.shown.Intersect(cell)
		chunk.pieces = append(chunk.pieces, piece{p.stream, p.whole, shown})
		chunk.shown += shown.Len()
		if chunk.shown < cell.Intersect(tree.Whole(f.Space.Dims)).Len() {
			continue
		}

		stored, err := f.chunkOf(cell, chunk.pieces)
		if err != nil {
			return err
		}

		delete(f.waiting, number)
		f.chunks[number], f.Sizes[number] = stored, int64(stored.Size)
	}

	return nil
}

// chunkOf returns an input's own stream if that fits a chunk, and otherwise a splice.
func (f *field) chunkOf(cell tree.Box, pieces []piece) (wire.Stored, error) {
	if len(pieces) == 1 && pieces[0].params == f.params && reflect.DeepEqual(pieces[0].whole, cell) {
		return pieces[0].Stored, nil
	}

	splice, back := chunkcodec.Splice{Chunk: cell.Count}, make([]int64, len(cell.Start))
	for axis, start := range cell.Start {
		back[axis] = -start
	}

	for _, p := range pieces {
		hash, err := p.hashed()
		if err != nil {
			return wire.Stored{}, err
		}

		f.Spliced[hash] = p.Stored
		splice.Windows = append(splice.Windows, chunkcodec.Window{
			Params: p.params, Stream: hash, Whole: p.whole.Moved(back), Shown: p.shown.Moved(back),
		})
	}

	return wire.InMemory(splice.Encode()), nil
}

// checkComplete keeps values that no piece shows from being read as zeros.
func (f *field) checkComplete() error {
	if len(f.waiting) > 0 || slices.Contains(f.Sizes, 0) {
		return errors.New("its inputs do not account for all its values; verify them")
	}

	return nil
}

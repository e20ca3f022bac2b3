package kriging

import (
	"slices"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/mask"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/wire"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// uniformTile starts a tile that has one special value and nothing else. No exceptions start with it.
const uniformTile = 15

// Encode appends the body of a field's stream, and returns the checksum of what it decodes to.
func Encode[T wire.Float](
	out []byte, plan *route.Plan, field *quantize.Field[T], m *Model, threads parallel.Threads,
) ([]byte, uint32) {
	head := entropy.NewEncoder()
	m.transmit(head)
	f := frameOf(field)
	streams := make([][]byte, len(plan.Tiles))
	sums := make([]uint32, len(plan.Tiles))
	parallel.Each(len(plan.Tiles), threads, func(i int) {
		tile := plan.Tiles[i]
		if value, ok := field.Uniform(tile.Members); ok {
			streams[i] = encodeUniform(tile.Members, field, value)
		} else {
			streams[i], sums[i] = encodeTile(tile.Route(m.Order), field, f, m)
		}
	})
	out = wire.AppendBlock(out, head.Finish())
	last := len(streams) - 1
	for _, stream := range streams[:last] {
		out = wire.AppendBlock(out, stream)
	}
	return append(out, streams[last]...), wire.Checksum(0, wire.Bytes(sums))
}

func encodeUniform[T wire.Float](points []int32, field *quantize.Field[T], value T) []byte {
	field.Sum.Add(uint64(len(points)*field.Layers()) * quantize.Sum([]T{value}))
	if field.Restored != nil {
		field.Fill(points, value, field.Restored)
	}
	return wire.Append([]byte{uniformTile}, value)
}

func encodeTile[T wire.Float](r *route.Route, field *quantize.Field[T], f frame, m *Model) ([]byte, uint32) {
	e := newEncoder(r, f, m)
	defer e.release()
	blocks := quantize.NewBlocks(field)
	e.startBlocks(blocks.Points)
	for place := 0; place < len(r.Points); place += blocks.Points {
		points, next := blockAt(r, place, blocks.Points)
		classes := e.classes[place*f.layers:]
		blocks.Load(points, e.originals, classes)
		field.Prefetch(next)
		for i := 0; i < len(points); i += lanes {
			at := i * f.layers
			e.encodeBatch(place+i, classes[at:], e.originals[at:], e.decoded[at:])
		}
		blocks.Check(points, e.decoded, classes)
	}

	coder := entropy.NewEncoder()
	floor := mask.New(r, f.layers, m.lag(), e.classes).Encode(coder)
	e.histogram.Count(e.tokens)
	code := entropy.Fit(&e.histogram)
	code.Transmit(coder, &e.tables)
	coder.Tokens(e.tokens, &e.tables)
	out := wire.AppendBlock(blocks.AppendExceptions(nil), floor)
	if f.lattice {
		out = wire.AppendBlock(out, e.signCoder.Finish())
	}
	return slices.Concat(wire.AppendBlock(out, e.raw.Finish()), coder.Finish()), blocks.Checksum()
}

// startBlocks makes room for a tile's classes, and a block's positions. Each has a vector to spare.
func (w *walker) startBlocks(points int) {
	w.classes = memory.Resize(w.classes, len(w.route.Neighbours)*w.layers+lanes)
	w.originals = memory.Resize(w.originals, points*w.layers+lanes)
	w.decoded = memory.Resize(w.decoded, points*w.layers+lanes)
}

// blockAt returns the points of the block at a place, and those of the next.
func blockAt(r *route.Route, place, size int) (points, next []int32) {
	end := min(place+size, len(r.Points))
	return r.Points[place:end], r.Points[end:min(end+size, len(r.Points))]
}

// encoder is a walk that gathers tokens, and the bits that go with them.
type encoder struct {
	*walker
	raw       entropy.BitWriter
	signCoder *entropy.Encoder
	signs     signs
}

func newEncoder(r *route.Route, f frame, m *Model) *encoder {
	e := &encoder{walker: newWalker(r, f, m), signCoder: entropy.NewEncoder()}
	e.signs.coder = e.signCoder
	e.tokens = memory.Resize(e.tokens, len(r.Neighbours)*f.layers+lanes)[:0]
	e.codes = memory.Resize(e.codes, lanes*f.layers+lanes)
	return e
}

// encodeBatch codes the points from a place on, and gives their decoded positions.
func (e *encoder) encodeBatch(place int, classes []quantize.Class, originals, decoded []float32) {
	count := e.enter(place, classes)
	if count > 0 {
		e.stackPositions(count, originals)
		if e.lattice {
			e.onLattice(count, &e.signs, nil)
		} else {
			quantizeLayers(e.stack, count, &e.settings)
		}
		e.collect(count)
	}
	e.leave(place, count, classes, decoded)
}

// collect takes the tokens of some layers, and writes the raw bits of their codes.
func (e *encoder) collect(count int) {
	before := len(e.tokens)
	tokens, codes := sift(e.stack.all[e.stack.lag:][:count], e.tokens[before:cap(e.tokens)], e.codes)
	e.tokens = e.tokens[:before+tokens]
	for _, code := range e.codes[:codes] {
		magnitude := uint64(max(code, -code))
		_, extra := entropy.Split(magnitude)
		low := magnitude & (1<<(extra&63) - 1)
		if e.lattice {
			e.raw.Write(low, extra)
		} else {
			e.raw.Write(low<<1|uint64(uint32(code)>>31), extra+1)
		}
	}
}

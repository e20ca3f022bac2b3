package kriging

import (
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/wire"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// uniformTile starts a tile that has one special value and nothing else. No exceptions start with it.
const uniformTile = 15

// section is the bytes of some layers of a tile, and the checksum of what they decode to.
type section struct {
	data     []byte
	checksum uint32
}

// Encode appends the body of a stream of version 2, and returns the checksum of what it decodes to.
func Encode[T wire.Float](
	out []byte, plan *route.Plan, field *quantize.Field[T], m *Model, threads parallel.Threads,
) ([]byte, uint32) {
	out = m.append(out)
	_, tiles := encodeTiles(plan, field, m, threads)
	var sums []uint32
	for i, tile := range tiles {
		if i < len(tiles)-1 {
			out = wire.AppendCount(out, len(tile.data))
		}

		out = append(out, tile.data...)
		sums = append(sums, tile.checksum)
	}

	return out, wire.Checksum(0, wire.Bytes(sums))
}

func encodeTiles[T wire.Float](
	plan *route.Plan, field *quantize.Field[T], m *Model, threads parallel.Threads,
) (firsts, rests []section) {
	f, tiles := frameOf(field), plan.Tiles(m.Tiling)
	firsts, rests = make([]section, len(tiles)), make([]section, len(tiles))
	parallel.Each(len(tiles), threads, func(i int) {
		if value, ok := field.Uniform(tiles[i].Members); ok {
			rests[i].data = encodeUniform(tiles[i].Members, field, value)
			firsts[i] = rests[i]
		} else {
			firsts[i], rests[i] = encodeTile(tiles[i].Route(m.Order), field, f, m)
		}
	})
	return firsts, rests
}

func encodeUniform[T wire.Float](points []int32, field *quantize.Field[T], value T) []byte {
	field.Sum.Add(uint64(len(points)*field.Layers()) * quantize.Sum([]T{value}))
	if field.Restored != nil {
		field.Fill(points, value, field.Restored)
	}

	return wire.Append([]byte{uniformTile}, value)
}

func encodeTile[T wire.Float](r *route.Route, field *quantize.Field[T], f frame, m *Model) (first, rest section) {
	e := newEncoder(r, f, m)
	defer e.release()

	blocks := quantize.NewBlocks(field)
	blocks.FirstApart = e.hasFirstApart()
	e.startBlocks(blocks.Points)
	for place := 0; place < len(r.Points); place += blocks.Points {
		points, next := blockAt(r.Points, place, blocks.Points)
		classes := e.classes[place*f.layers:]
		blocks.Load(points, e.originals, classes)
		field.Prefetch(next)
		for i := 0; i < len(points); i += lanes {
			at := i * f.layers
			e.encodeBatch(place+i, classes[at:], e.originals[at:], e.decoded[at:])
		}

		blocks.Check(points, e.decoded, classes)
	}

	if blocks.FirstApart {
		_, classes := e.firstClasses()
		first = section{e.first.finish(blocks.AppendFirstExceptions(nil), classes, e.walker), blocks.FirstChecksum()}
	}

	return first, section{e.rest.finish(blocks.AppendExceptions(nil), e.allClasses(), e.walker), blocks.Checksum()}
}

// startBlocks makes room for a tile's classes, and a block's positions. Each has a vector to spare.
func (w *walker) startBlocks(points int) {
	w.classes = memory.Resize(w.classes, len(w.route.Neighbours)*w.layers+lanes)
	w.originals = memory.Resize(w.originals, points*w.layers+lanes)
	w.decoded = memory.Resize(w.decoded, points*w.layers+lanes)
}

// blockAt returns the points of the block at a place, and those of the next.
func blockAt(all []int32, place, size int) (points, next []int32) {
	end := min(place+size, len(all))
	return all[place:end], all[end:min(end+size, len(all))]
}

// encoder is a walk that gathers codes. Unless the first layer is apart, its two sections are the same one.
type encoder struct {
	*walker
	first, rest *sectionWriter
}

func newEncoder(r *route.Route, f frame, m *Model) *encoder {
	e := &encoder{walker: newWalker(r, f, m)}
	e.codes = memory.Resize(e.codes, lanes*f.layers+lanes)
	e.rest = newSectionWriter(&e.room[0], len(r.Neighbours)*f.layers)
	e.first = e.rest
	if e.hasFirstApart() {
		e.first = newSectionWriter(&e.room[1], len(r.Neighbours))
	}

	return e
}

// encodeBatch codes the points from a place on, and gives their decoded positions.
func (e *encoder) encodeBatch(place int, classes []quantize.Class, originals, decoded []float32) {
	count := e.enter(place, classes)
	if count > 0 {
		e.stackPositions(count, originals)
		e.quantize(place, count)
		e.collect(e.stack.all[e.stack.lag:][:count])
	}

	e.leave(place, count, classes, decoded)
}

func (e *encoder) quantize(place, count int) {
	switch {
	case e.lattice:
		e.onLattice(0, &e.first.signs, nil)
		for l := 1; l < count; l++ {
			e.onLattice(l, &e.rest.signs, nil)
		}
	case e.isCorrected():
		e.walkCorrected(place, count, func(l int) { quantizeLayers(e.stack.from(l), 1, &e.settings) })
	default:
		quantizeLayers(e.stack, count, &e.settings)
	}
}

func (e *encoder) collect(layers []layer) {
	if e.first != e.rest {
		e.first.collect(layers[:1], e.codes, e.lattice)
		layers = layers[1:]
	}

	e.rest.collect(layers, e.codes, e.lattice)
}

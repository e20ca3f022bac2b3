package kriging

import (
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// Decode fills a field from all that is left of a stream of version 2, and returns the checksum of its values.
func Decode[T wire.Float](
	in *wire.Reader, plan *route.Plan, field *quantize.Field[T], threads parallel.Threads,
) (uint32, error) {
	m := readModel(in, field.Layers(), plan)
	tiles := plan.Tiles(0)
	streams := make([][]byte, len(tiles))
	last := len(streams) - 1
	for i := range last {
		streams[i] = in.Block()
	}

	streams[last] = in.Rest()
	if in.Err() != nil {
		return 0, in.Err()
	}

	f := frameOf(field)
	sums := make([]uint32, len(streams))
	err := parallel.Try(len(streams), threads, func(i int) (err error) {
		if value, isUniform := uniformValue[T](streams[i]); isUniform {
			field.Fill(tiles[i].Members, value, field.Values)
			return nil
		}

		r := tiles[i].Route(m.Order)
		sums[i], err = decodeTile(newDecoder(r, f, m), field, r.Points, nil, streams[i])
		return err
	})
	return wire.Checksum(0, wire.Bytes(sums)), err
}

func uniformValue[T wire.Float](tile []byte) (value T, isUniform bool) {
	if len(tile) != 1+wire.Size[T]() || tile[0] != uniformTile {
		return 0, false
	}

	return wire.Read[T](wire.NewReader(tile[1:])), true
}

// decodeTile reads a tile's sections, and returns the checksum of its values.
// Points has, for each place on the route, which point of the field gets them.
func decodeTile[T wire.Float](
	d *decoder, field *quantize.Field[T], points []int32, first, rest []byte,
) (uint32, error) {
	defer d.release()

	blocks := quantize.NewBlocks(field)
	blocks.FirstApart = d.hasFirstApart()
	d.startBlocks(blocks.Points)
	firstIn, restIn := wire.NewReader(first), wire.NewReader(rest)
	if blocks.FirstApart {
		blocks.ReadFirstExceptions(firstIn)
	}

	blocks.ReadExceptions(restIn)
	if !d.start(firstIn, restIn) {
		return 0, wire.ErrCorrupt
	}

	for place := 0; place < len(points); place += blocks.Points {
		block, _ := blockAt(points, place, blocks.Points)
		classes := d.classes[place*d.layers:]
		field.Prefetch(block)
		for i := 0; i < len(block); i += lanes {
			at := i * d.layers
			d.decodeBatch(place+i, classes[at:], d.decoded[at:])
		}

		blocks.Store(block, d.decoded, classes)
	}

	return blocks.Checksum(), nil
}

// decoder is a walk that reads its codes. Unless the first layer is apart, its two sections are the same one.
type decoder struct {
	*walker
	first, rest *sectionReader
}

func newDecoder(r *route.Route, f frame, m *Model) *decoder {
	return &decoder{walker: newWalker(r, f, m)}
}

// start reads the classes and the tables, and reports whether they are valid.
func (d *decoder) start(first, rest *wire.Reader) bool {
	clear(d.classes)
	for i := len(d.route.Points) * d.layers; i < len(d.classes); i++ {
		d.classes[i] = quantize.Zero
	}

	if !d.hasFirstApart() {
		d.rest = readSection(rest, &d.room[0], d.allClasses(), d.lattice)
		d.first = d.rest
		return d.rest != nil
	}

	classes, firstMask := d.firstClasses()
	d.first = readSection(first, &d.room[1], firstMask, d.lattice)
	for place, class := range classes {
		d.classes[place*d.layers] = class
	}

	d.rest = readSection(rest, &d.room[0], d.allClasses(), d.lattice)
	return d.first != nil && d.rest != nil
}

// decodeBatch mirrors encodeBatch.
func (d *decoder) decodeBatch(place int, classes []quantize.Class, decoded []float32) {
	count := d.enter(place, classes)
	switch {
	case count == 0:
	case d.lattice:
		d.onLattice(0, &d.first.signs, d.first.readMagnitude)
		for l := 1; l < count; l++ {
			d.onLattice(l, &d.rest.signs, d.rest.readMagnitude)
		}
	case d.isCorrected():
		d.walkCorrected(place, count, d.decodeLayer)
	default:
		layers := d.stack.all[d.stack.lag:][:count+carriedLayers]
		if d.first != d.rest {
			d.first.readCodes(layers[:1+carriedLayers])
			layers = layers[1:]
		}

		d.rest.readCodes(layers)
		settleLayers(d.stack, count, &d.settings)
	}

	d.leave(place, count, classes, decoded)
}

func (d *decoder) decodeLayer(l int) {
	section := d.rest
	if l == 0 {
		section = d.first
	}

	section.readCodes(d.stack.all[d.stack.lag+l:][:1+carriedLayers])
	settleLayers(d.stack.from(l), 1, &d.settings)
}

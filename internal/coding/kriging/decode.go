package kriging

import (
	"math/bits"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/mask"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// Decode fills a field from all that is left of a reader, and returns the checksum of its values.
func Decode[T wire.Float](
	in *wire.Reader, plan *route.Plan, field *quantize.Field[T], threads parallel.Threads,
) (uint32, error) {
	m := &Model{LayerTerms: make([][Terms]int8, field.Layers())}
	if !m.transmit(entropy.NewDecoder(in.Block())) || m.Flow > 0 && !plan.IsDirected() {
		return 0, wire.ErrCorrupt
	}
	streams := make([][]byte, len(plan.Tiles))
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
		stream, tile := streams[i], plan.Tiles[i]
		if len(stream) == 1+wire.Size[T]() && stream[0] == uniformTile {
			field.Fill(tile.Members, wire.Read[T](wire.NewReader(stream[1:])), field.Values)
			return nil
		}
		sums[i], err = decodeTile(wire.NewReader(stream), tile.Route(m.Order), field, f, m)
		return err
	})
	return wire.Checksum(0, wire.Bytes(sums)), err
}

func decodeTile[T wire.Float](
	in *wire.Reader, r *route.Route, field *quantize.Field[T], f frame, m *Model,
) (uint32, error) {
	d := &decoder{walker: newWalker(r, f, m)}
	defer d.release()
	blocks := quantize.NewBlocks(field)
	blocks.ReadExceptions(in)
	d.startBlocks(blocks.Points)
	if !d.start(in) {
		return 0, wire.ErrCorrupt
	}
	for place := 0; place < len(r.Points); place += blocks.Points {
		points, _ := blockAt(r, place, blocks.Points)
		classes := d.classes[place*f.layers:]
		field.Prefetch(points)
		for i := 0; i < len(points); i += lanes {
			at := i * f.layers
			d.decodeBatch(place+i, classes[at:], d.decoded[at:])
		}
		blocks.Store(points, d.decoded, classes)
	}
	return blocks.Checksum(), nil
}

// decoder is a walk that reads its codes.
type decoder struct {
	*walker
	coder *entropy.Decoder
	raw   *entropy.BitReader
	signs signs
}

// start reads the classes and the tables, and reports whether they are valid.
func (d *decoder) start(in *wire.Reader) bool {
	const mostSymbols = 64 // so that a code is an int32
	floor := in.Block()
	if d.lattice {
		d.signs.coder = entropy.NewDecoder(in.Block())
	}
	d.raw = entropy.NewBitReader(in.Block())
	d.coder = entropy.NewDecoder(in.Rest())
	if in.Err() != nil {
		return false
	}
	clear(d.classes)
	for i := len(d.route.Points) * d.layers; i < len(d.classes); i++ {
		d.classes[i] = quantize.Zero
	}
	mask.New(d.route, d.layers, d.model.lag(), d.classes).Decode(d.coder, floor)
	var code entropy.Code
	return code.Transmit(d.coder, &d.tables) && code.Symbols() <= mostSymbols
}

// decodeBatch mirrors encodeBatch.
func (d *decoder) decodeBatch(place int, classes []quantize.Class, decoded []float32) {
	count := d.enter(place, classes)
	switch {
	case count == 0:
	case d.lattice:
		d.onLattice(count, &d.signs, d.readMagnitude)
	default:
		d.readCodes(count)
		settleLayers(d.stack, count, &d.settings)
	}
	d.leave(place, count, classes, decoded)
}

func (d *decoder) readCodes(count int) {
	var symbols [lanes]uint8
	layers := d.stack.all[d.stack.lag:]
	for l := range count {
		own := &layers[l]
		for missed := d.coder.Symbols(&own.expected, &d.tables, &symbols); missed != 0; missed &= missed - 1 {
			lane := bits.TrailingZeros(missed) % lanes
			least, extra := entropy.Join(symbols[lane])
			raw := d.raw.Read(extra + 1)
			size, sign := int32(least+raw>>1), -int32(raw&1)
			own.code[lane] = size ^ sign - sign
			first, second := carriedOn(surpriseOf(size))
			layers[l+1].expected[lane] += first
			layers[l+2].expected[lane] += second
		}
	}
}

func (d *decoder) readMagnitude(context int32) int32 {
	least, extra := entropy.Join(d.coder.Symbol(&d.tables[context]))
	return int32(least + d.raw.Read(extra))
}

// Package kriging1 decodes the kriging streams of version 1. docs/stream1.md fixes every bit of it.
package kriging1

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

// Decode fills a field from the body of a stream, and returns the checksum of its values.
func Decode[T wire.Float](
	in *wire.Reader, plan *route.Plan, field *quantize.Field[T], threads parallel.Threads,
) (uint32, error) {
	m, valid := readModel(entropy.NewDecoder(in.Block()), field.Layers())
	if !valid {
		return 0, wire.ErrCorrupt
	}
	f := frameOf(field, m.lag)
	tiles := make([]tileStream[T], len(plan.Tiles))
	for i := range tiles {
		tiles[i].columns = quantize.NewColumns(field)
		tiles[i].columns.ReadExceptions(in)
		tiles[i].floor = in.Block()
		tiles[i].coded = in.Block()
		tiles[i].raw = in.Block()
	}
	if in.Err() != nil {
		return 0, in.Err()
	}
	sums := make([]uint32, len(tiles))
	err := parallel.Try(len(tiles), threads, func(i int) error {
		err := tiles[i].decode(plan.Tiles[i].Route(route.Version1CoarseToFine+route.Order(m.order)), field, f, m)
		sums[i] = tiles[i].columns.Checksum()
		return err
	})
	return wire.Checksum(0, wire.Bytes(sums)), err
}

// lookAhead is how many points early a walk asks for the memory of a point's values.
const lookAhead = 4

type tileStream[T wire.Float] struct {
	columns           *quantize.Columns[T]
	floor, coded, raw []byte
}

func (t *tileStream[T]) decode(r *route.Route, field *quantize.Field[T], f frame, m *model) error {
	w := newWalker(r, f, m)
	defer w.release()
	w.classes = memory.Resize(w.classes, len(r.Points)*f.layers)
	clear(w.classes)
	zeros := make([]byte, 16+slack(f.layers))
	coder := entropy.NewDecoder(slices.Concat(t.coded, zeros))
	raw := entropy.NewBitReader(slices.Concat(t.raw, zeros))
	classes := mask.New(r, f.layers, f.lag, w.classes)
	classes.Decode(coder, t.floor)
	if m.zeroIsValue == 0 {
		w.rows.layers = max(int(slices.Max(classes.Depths)), 1) // nothing needs predictions below the deepest column
	}
	if !new(entropy.Code).Transmit(coder, &w.tables) {
		return wire.ErrCorrupt
	}
	for place := range r.Points {
		classes := w.classes[place*f.layers : (place+1)*f.layers]
		field.Prefetch(r.Points[min(place+lookAhead, len(r.Points)-1):][:1])
		w.decodeColumn(place, classes, coder, raw)
		t.columns.Store(r.Points[place:][:1], w.column.positions, classes)
	}
	return nil
}

// slack is the most input that decoding some layers can touch.
func slack(layers int) int { return 8*layers + 8 }

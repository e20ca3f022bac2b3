// Package kriging1 decodes the kriging streams of version 1. It is frozen: docs/spec/stream1.md fixes every bit of it.
package kriging1

import (
	"slices"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/frame1"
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
	frame := frame1.Read[T](in)
	m, valid := readModel(entropy.NewDecoder(in.Block()), field.Layers())
	if !valid || in.Err() != nil {
		return 0, wire.ErrCorrupt
	}
	f := shapeOf(frame, field.Layers(), m.lag)
	tiles := make([]tileStream[T], len(plan.Tiles(0)))
	for i := range tiles {
		tiles[i].values = readRestorer(in, field, frame)
		tiles[i].floor = in.Block()
		tiles[i].coded = in.Block()
		tiles[i].raw = in.Block()
	}
	if in.Err() != nil {
		return 0, in.Err()
	}
	sums := make([]uint32, len(tiles))
	err := parallel.Try(len(tiles), threads, func(i int) error {
		err := tiles[i].decode(plan.Tiles(0)[i].Unbatched(route.Order(m.order)), f, m)
		sums[i] = tiles[i].values.checksum
		return err
	})
	return wire.Checksum(0, wire.Bytes(sums)), err
}

type tileStream[T wire.Float] struct {
	values            *restorer[T]
	floor, coded, raw []byte
}

func (t *tileStream[T]) decode(r *route.Route, f shape, m *model) error {
	w := newWalker(r, f, m)
	defer w.release()
	w.classes = memory.Resize(w.classes, len(r.Points)*f.layers)
	clear(w.classes)
	coder := entropy.NewDecoder(t.coded)
	raw := entropy.NewBitReader(t.raw)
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
		w.decodeColumn(place, classes, coder, raw)
		t.values.store(int(r.Points[place]), w.column.positions, classes)
	}
	return nil
}

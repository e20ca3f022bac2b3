package kriging

import (
	"slices"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// Decode fills a field from what Encode wrote, and returns the checksum of its values.
func Decode[T wire.Float](in *wire.Reader, plan *Plan, field *quantize.Field[T], threads int) (uint32, error) {
	m := &Model{LayerTerms: make([][Terms]int8, field.Layers())}
	if !m.transmit(entropy.NewDecoder(in.Block())) {
		return 0, wire.ErrCorrupt
	}
	f := frameOf(field, m.Cycle)
	tiles := make([]tileStream[T], len(plan.tiles))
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
		err := tiles[i].decode(plan.tiles[i].routes[m.Order](), field, f, m)
		sums[i] = tiles[i].columns.Checksum()
		return err
	})
	return wire.Checksum(0, wire.Bytes(sums)), err
}

type tileStream[T wire.Float] struct {
	columns           *quantize.Columns[T]
	floor, coded, raw []byte
}

func (t *tileStream[T]) decode(r *route, field *quantize.Field[T], f frame, m *Model) error {
	w := newWalker(r, f, m)
	defer w.release()
	w.classes = memory.Resize(w.classes, len(r.points)*f.layers)
	clear(w.classes)
	zeros := make([]byte, 16+slack(f.layers))
	coder := entropy.NewDecoder(slices.Concat(t.coded, zeros))
	raw := entropy.NewBitReader(slices.Concat(t.raw, zeros))
	mask := newMask(r, f, w.classes)
	mask.decode(coder, t.floor)
	if m.ZeroIsValue == 0 {
		w.rows.layers = max(int(slices.Max(mask.depths)), 1) // nothing needs predictions below the deepest column
	}
	if !new(entropy.Code).Transmit(coder, &w.tables) {
		return wire.ErrCorrupt
	}
	for place, point := range r.points {
		classes := w.classes[place*f.layers : (place+1)*f.layers]
		field.Prefetch(r.points[min(place+lookAhead, len(r.points)-1)])
		w.decodeColumn(place, classes, coder, raw)
		t.columns.Store(int(point), w.column.positions, classes)
	}
	return nil
}

// slack is the most input that decoding some layers can touch.
func slack(layers int) int { return 8*layers + 8 }

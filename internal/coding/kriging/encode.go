package kriging

import (
	"slices"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// MaxLayers is the most layers in a field.
const MaxLayers = 1<<16 - 1

// lookAhead is how many points early a walk asks for the memory of a point's values.
const lookAhead = 4

// Encode appends the stream of a field, and returns the checksum of what it decodes to.
func Encode[T wire.Float](out []byte, plan *Plan, field *quantize.Field[T], m *Model, threads int) ([]byte, uint32) {
	f := frameOf(field, m.Cycle)
	head := entropy.NewEncoder()
	m.transmit(head)
	out = wire.AppendBlock(out, head.Finish())

	streams := make([][]byte, len(plan.tiles))
	sums := make([]uint32, len(plan.tiles))
	parallel.Each(len(plan.tiles), threads, func(i int) {
		streams[i], sums[i] = encodeTile(plan.tiles[i].routes[m.Order](), field, f, m)
	})
	return append(out, slices.Concat(streams...)...), wire.Checksum(0, wire.Bytes(sums))
}

func encodeTile[T wire.Float](r *route, field *quantize.Field[T], f frame, m *Model) ([]byte, uint32) {
	w := newWalker(r, f, m)
	defer w.release()
	w.startTokens()
	w.classes = memory.Resize(w.classes, len(r.points)*f.layers)
	columns := quantize.NewColumns(field)
	var raw entropy.BitWriter
	for place, point := range r.points {
		classes := w.classes[place*f.layers : (place+1)*f.layers]
		field.Prefetch(r.points[min(place+lookAhead, len(r.points)-1)])
		columns.Load(int(point), w.column.positions, classes)
		w.encodeColumn(place, classes, &raw)
		columns.Check(w.column.positions, classes)
	}

	coder := entropy.NewEncoder()
	floor := newMask(r, f, w.classes).encode(coder)
	code, _ := w.fitCode()
	code.Transmit(coder, &w.tables)
	coder.Tokens(w.tokens, &w.tables)
	out := wire.AppendBlock(columns.AppendExceptions(nil), floor)
	return wire.AppendBlock(wire.AppendBlock(out, coder.Finish()), raw.Finish()), columns.Checksum()
}

func (w *walker) startTokens() { w.tokens = memory.Resize(w.tokens, len(w.route.points)*w.layers)[:0] }

func (w *walker) fitCode() (entropy.Code, float64) {
	w.histogram.Count(w.tokens)
	return entropy.Fit(&w.histogram)
}

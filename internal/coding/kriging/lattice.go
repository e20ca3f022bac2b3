package kriging

import (
	"meshz/internal/coding/entropy"
	"meshz/internal/coding/route"
)

// signs codes which way each code on a lattice goes. A prediction that is off the middle of its cell
// mostly misses to that side. See docs/spec/stream.md, "Lattices".
type signs struct {
	coder entropy.Coder
	odds  [4][6]entropy.Odds // by how far off the middle, and by the context
}

// onLattice works through one layer of a batch whose positions are whole. An encoder has the positions,
// and a decoder a way to read a code's magnitude in a context.
func (w *walker) onLattice(l int, s *signs, read func(context int32) int32) {
	own := w.stack.at(l)
	for lane := range lanes {
		free, x := w.stack.predict(l, lane)
		if own.logSize[lane] < 0 {
			own.tokenize(lane, 0, 0)
			own.settle(lane, free, x, 0, 0, &w.settings)
			continue
		}
		cell := round(x)
		off := x - cell
		usual := w.stack.context(l, lane)
		context := nearEdge(usual, route.Abs(off))
		var code int32
		if read != nil {
			code = read(context)
		} else {
			code = int32(own.position[lane] - cell)
		}
		if code != 0 {
			code = s.transmit(code, off, usual)
		}
		own.tokenize(lane, code, context)
		own.settle(lane, free, x, float32(code)-off, float32(code), &w.settings)
		own.position[lane] = cell + float32(code)
	}
}

// nearEdge raises a low context where a prediction is near the edge of its cell, since a miss is then likely.
func nearEdge(context int32, off float32) int32 {
	const evenOdds = 11 // the context in which about half the codes are zero
	halvings := int32(logOf(1)-logOf(1+1.0/32-2*off)) >> 22
	return max(context, min(context+halvings, evenOdds))
}

// transmit gives a code the sign that the stream has for it.
func (s *signs) transmit(code int32, off float32, context int32) int32 {
	odds := &s.odds[min(int(8*route.Abs(off)), len(s.odds)-1)][min(int(context)/4, len(s.odds[0])-1)]
	size := max(code, -code)
	if s.coder.Bit(odds, (code < 0) == (off < 0)) == (off < 0) {
		return -size
	}
	return size
}

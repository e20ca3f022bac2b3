// Package conserve keeps the weighted mean of each layer. A layer is coded within a smaller bound,
// and the rest of its bound pays for one shift that the decoder adds. See docs/spec/stream.md, "Conserved means".
package conserve

import (
	"math"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// ticksInPitch is how finely a shift is given. A tick is under a thousandth of the bound.
const ticksInPitch = 1 << 11

// mostFills is more than any variable declares.
const mostFills = 1 << 10

// Shifts is what a decoder adds to each layer.
type Shifts[T wire.Float] struct {
	ticks []int
	fills []T // values within the range that stay, and which no value may become
}

// Append writes the shifts.
func (s *Shifts[T]) Append(out []byte) []byte {
	coder := entropy.NewEncoder()
	s.transmit(coder)
	out = wire.Append(wire.AppendCount(out, len(s.fills)), s.fills...)
	return wire.AppendBlock(out, coder.Finish())
}

// Read reads what Append wrote for some layers.
func Read[T wire.Float](in *wire.Reader, layers int) *Shifts[T] {
	s := &Shifts[T]{ticks: make([]int, layers), fills: make([]T, in.Count(min(in.Len(), mostFills)))}
	for i := range s.fills {
		s.fills[i] = wire.Read[T](in)
	}
	s.transmit(entropy.NewDecoder(in.Block()))
	return s
}

func (s *Shifts[T]) transmit(coder entropy.Coder) {
	var model entropy.Integers
	for l, ticks := range s.ticks {
		s.ticks[l] = model.Signed(coder, ticks)
	}
}

// mover shifts decoded values.
type mover[T wire.Float] struct {
	min, max  T
	fills     []T
	pointwise bool
	amounts   []T // for each layer
}

func (s *Shifts[T]) mover(scales *quantize.Scales[T]) *mover[T] {
	m := &mover[T]{fills: s.fills, pointwise: scales.IsLogarithmic()}
	m.min, m.max = scales.Ends()
	for l, ticks := range s.ticks {
		m.amounts = append(m.amounts, T(float64(ticks)*unit(scales, l)))
	}
	return m
}

// unit returns what one tick of a layer's shift adds, or on a logarithmic scale what share of each value.
func unit[T wire.Float](scales *quantize.Scales[T], layer int) float64 {
	if scales.IsLogarithmic() {
		return scales.WholePitch(layer) * (math.Ln2 / ticksInPitch)
	}
	return scales.WholePitch(layer) / ticksInPitch
}

// move leaves a special value alone, and any that would become one.
func (m *mover[T]) move(x, amount T) T {
	isInRange := x >= m.min && x <= m.max
	if !isInRange || x == 0 {
		return x
	}
	if m.pointwise {
		amount = T(amount * max(x, -x))
	}
	moved := x + amount
	if moved < m.min {
		moved = m.min
	} else if moved > m.max {
		moved = m.max
	}
	for _, fill := range m.fills {
		if x == fill || moved == fill {
			return x
		}
	}
	if moved == 0 {
		return x
	}
	return moved
}

// piece is the values of some points at one outer index.
type piece struct{ outer, from, to int }

// pieces cuts a field up for threads, in a way that does not depend on their number.
func pieces[T wire.Float](f *quantize.Field[T]) (all []piece) {
	const pieceValues = 1 << 18
	points := max(pieceValues/f.Inner, 1)
	for outer := range f.Outer {
		for from := 0; from < f.Points; from += points {
			all = append(all, piece{outer, from, min(from+points, f.Points)})
		}
	}
	return all
}

// Apply shifts the values of a field that has just been decoded.
func (s *Shifts[T]) Apply(f *quantize.Field[T], threads parallel.Threads) {
	m, all := s.mover(f.Scales), pieces(f)
	parallel.Each(len(all), threads, func(i int) {
		p := all[i]
		amounts := m.amounts[p.outer*f.Inner:][:f.Inner]
		for point := p.from; point < p.to; point++ {
			column := f.Values[(p.outer*f.Points+point)*f.Inner:][:f.Inner]
			for l, amount := range amounts {
				column[l] = m.move(column[l], amount)
			}
		}
	})
}

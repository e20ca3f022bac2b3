package quantize

import (
	"math"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/ieee"
	"meshz/internal/coding/wire"
)

const (
	// Range is the farthest from the origin that a position can be, since it is a float32.
	Range = 1 << 23
	// Shrinks is how many parts a bound has, of which a layer may give up some.
	Shrinks = 64
	// mostFineBits is more than a float64 can use.
	mostFineBits = 48
)

// Scales relates the values of a stream of version 2 to the positions on which kriging works.
// See docs/spec/stream.md, "Scales".
type Scales[T wire.Float] struct {
	min, max    T    // no value leaves them
	logarithmic bool // positions measure log2|x|, which makes the bound a fraction of each value
	lattice     bool // positions are whole, and number cells that are the same in every stream of a variable
	// fineBits refine each value, where a float32 is too coarse for its position.
	fineBits uint
	each     []scale // for the layers in turn, again and again
	shrinks  []uint8 // for each layer, or nil

	// Only an encoder has these.
	fills  Fills[T]
	extent Extent
	fixed  []float64
}

// scale relates the values of one layer to positions. A pitch of zero puts every value at the origin.
type scale struct {
	origin, pitch float64
	bound         float64 // only an encoder has this
}

func (s *Scales[T]) of(layer int) scale {
	r := s.each[layer%len(s.each)]
	r.bound *= s.share(layer)
	if s.fineBits > 0 {
		r.pitch *= s.share(layer)
	}
	return r
}

// share returns how much of its bound a layer has kept.
func (s *Scales[T]) share(layer int) float64 {
	if s.shrinks == nil {
		return 1
	}
	return float64(Shrinks-int(s.shrinks[layer])) / Shrinks
}

// Spacing returns how far apart a layer's decoded positions may be.
func (s *Scales[T]) Spacing(layer int) float32 {
	if s.fineBits > 0 {
		return 1
	}
	return float32(s.share(layer))
}

// ShrinksSpacing reports whether shrinking a layer changes its spacing, and not its positions.
func (s *Scales[T]) ShrinksSpacing() bool { return s.fineBits == 0 }

// IsLattice reports whether positions must come out as the very whole numbers that went in.
func (s *Scales[T]) IsLattice() bool { return s.lattice }

// IsLogarithmic reports whether the bound is a fraction of each value.
func (s *Scales[T]) IsLogarithmic() bool { return s.logarithmic }

// Ends returns the range that no ordinary value leaves.
func (s *Scales[T]) Ends() (lo, hi T) { return s.min, s.max }

// WholePitch returns a layer's pitch before it shrinks.
func (s *Scales[T]) WholePitch(layer int) float64 { return s.each[layer%len(s.each)].pitch }

// IsCentred reports whether positions are in proportion to values.
func (s *Scales[T]) IsCentred() bool {
	for _, r := range s.each {
		if r.origin != 0 {
			return false
		}
	}
	return !s.logarithmic
}

// isPlain reports whether values come from positions by one multiplication and one addition, in their own type.
func (s *Scales[T]) isPlain() bool { return !s.logarithmic && !s.lattice && s.fineBits == 0 }

// measure returns what the scale is even in.
func (s *Scales[T]) measure(x T) float64 {
	if s.logarithmic {
		// Its last bits are dropped, so that no greater value can have a lesser logarithm.
		return ieee.Log2(math.Float64frombits(math.Float64bits(math.Abs(float64(x))) &^ (1<<16 - 1)))
	}
	return float64(x)
}

// stride returns how many pitches apart whole positions are. Their fine ticks overlap, unless they are cells.
func (s *Scales[T]) stride() float64 {
	if s.lattice || s.fineBits == 0 {
		return float64(uint64(1) << s.fineBits)
	}
	return float64(uint64(1)<<s.fineBits) * (15.0 / 16)
}

func (s *Scales[T]) position(x T, r scale) float64 {
	switch {
	case r.pitch == 0:
		return 0
	case s.lattice:
		return math.Floor((math.Floor(s.measure(x)/r.pitch) - r.origin) / s.stride())
	}
	return (s.measure(x) - r.origin) / r.pitch / s.stride()
}

// Span returns the least and greatest position that a layer's predictions need, and that of zero between them.
func (s *Scales[T]) Span(layer int) (lo, hi, zero float32) {
	r := s.of(layer)
	within := func(x T) float32 { return float32(min(max(s.position(x, r), -Range), Range)) }
	switch {
	case r.pitch == 0:
		return 0, 0, 0
	case s.logarithmic:
		return -Range, within(max(-s.min, s.max)), 0
	}
	return within(s.min), within(s.max), within(min(max(0, s.min), s.max))
}

// tiny stands for a value that would be zero.
func (s *Scales[T]) tiny() T { return T(s.each[0].pitch * 0x1p-20) }

// value returns the value at a position, with some fine ticks.
func (s *Scales[T]) value(position float32, fine uint64, negative bool, r scale) T {
	if s.isPlain() {
		return s.held(T(T(position)*T(r.pitch)) + T(r.origin))
	}
	ticks := float64(float64(position)*s.stride()) + float64(fine)
	if s.lattice {
		return s.unmeasure(float64((ticks+r.origin+0.5)*r.pitch), negative)
	}
	return s.unmeasure(float64((ticks-s.middleTick())*r.pitch)+r.origin, negative)
}

func (s *Scales[T]) middleTick() float64 { return float64(uint64(1)<<s.fineBits-1) / 2 }

func (s *Scales[T]) unmeasure(x float64, negative bool) T {
	if s.logarithmic {
		x = ieee.Exp2(x)
	}
	if negative {
		x = -x
	}
	return s.held(T(min(max(x, -Huge), Huge)))
}

// held keeps a value off zero, and within the range.
func (s *Scales[T]) held(x T) T {
	if x == 0 {
		x = s.tiny()
	}
	switch {
	case x > s.min && x < s.max:
		return x
	case x >= s.max:
		return s.max
	}
	return s.min // for a NaN too
}

const (
	scalesLogarithmic = 1 << iota
	scalesLattice
	scalesNarrow
	scalesFromMin
	scalesFromZero
	scalesFine
	scalesSeveral
	scalesShrunk
)

func (s *Scales[T]) flags() (flags int) {
	first := s.each[0].origin
	isNarrow := func(x T) bool { return T(float32(x)) == x }
	for flag, set := range map[int]bool{
		scalesLogarithmic: s.logarithmic,
		scalesLattice:     s.lattice,
		scalesNarrow:      isNarrow(s.min) && isNarrow(s.max),
		scalesFromMin:     len(s.each) == 1 && first == float64(s.min),
		scalesFromZero:    len(s.each) == 1 && first == 0,
		scalesFine:        s.fineBits > 0,
		scalesSeveral:     len(s.each) > 1,
		scalesShrunk:      s.shrinks != nil,
	} {
		if set {
			flags |= flag
		}
	}
	return flags
}

// Append writes what a decoder needs of the scales.
func (s *Scales[T]) Append(out []byte) []byte {
	flags := s.flags()
	out = append(out, byte(flags))
	if flags&scalesNarrow != 0 {
		out = wire.Append(out, float32(s.min), float32(s.max))
	} else {
		out = wire.Append(out, s.min, s.max)
	}
	if flags&scalesFine != 0 {
		out = append(out, byte(s.fineBits))
	}
	if flags&scalesSeveral != 0 {
		out = wire.AppendCount(out, len(s.each)-1)
	}
	for _, r := range s.each {
		out = wire.Append(out, uint32(math.Float64bits(r.pitch)>>32))
		switch {
		case flags&(scalesFromMin|scalesFromZero) != 0:
		case s.lattice:
			out = wire.Append(out, r.origin)
		default:
			out = wire.Append(out, T(r.origin))
		}
	}
	if flags&scalesShrunk != 0 {
		coder := entropy.NewEncoder()
		transmitShrinks(coder, s.shrinks)
		out = wire.AppendBlock(out, coder.Finish())
	}
	return out
}

func transmitShrinks(coder entropy.Coder, shrinks []uint8) {
	var model entropy.Integers
	for l, shrink := range shrinks {
		shrinks[l] = uint8(min(model.Count(coder, int(shrink)), Shrinks))
	}
}

// ReadScales reads what Append wrote for some layers.
func ReadScales[T wire.Float](in *wire.Reader, layers int) *Scales[T] {
	flags := wire.Read[uint8](in)
	s := &Scales[T]{logarithmic: flags&scalesLogarithmic != 0, lattice: flags&scalesLattice != 0}
	if flags&scalesNarrow != 0 {
		s.min, s.max = T(wire.Read[float32](in)), T(wire.Read[float32](in))
	} else {
		s.min, s.max = wire.Read[T](in), wire.Read[T](in)
	}
	if flags&scalesFine != 0 {
		s.fineBits = uint(in.Count(mostFineBits))
	}
	s.each = make([]scale, 1)
	if flags&scalesSeveral != 0 {
		s.each = make([]scale, 1+in.Count(layers-1))
	}
	for i := range s.each {
		s.each[i] = s.readScale(in, flags)
	}
	if flags&scalesShrunk != 0 {
		s.shrinks = make([]uint8, layers)
		transmitShrinks(entropy.NewDecoder(in.Block()), s.shrinks)
	}
	if isInOrder := s.min <= s.max; !isInOrder {
		in.Fail()
	}
	return s
}

func (s *Scales[T]) readScale(in *wire.Reader, flags uint8) (r scale) {
	r.pitch = math.Float64frombits(uint64(wire.Read[uint32](in)) << 32)
	switch {
	case flags&scalesFromMin != 0:
		r.origin = float64(s.min)
	case flags&scalesFromZero != 0:
	case s.lattice:
		r.origin = wire.Read[float64](in)
	default:
		r.origin = float64(wire.Read[T](in))
	}
	if !(r.pitch >= 0 && r.pitch+math.Abs(r.origin) < math.MaxFloat64) {
		in.Fail()
	}
	return r
}

package quantize

import (
	"math"

	"meshz/internal/coding/wire"
)

// What the kernels behind Blocks work with. They take the routine values, and say whether any are left.
// The Go loops in blocks.go give the same results for any value, so they are the kernels' twins too.

// valueScales has the scale of each value in a block. The assembly depends on this layout.
type valueScales[T wire.Float] struct {
	origin, pitch, divisor, bound []T
}

// limits has the numbers that are the same for all. The assembly depends on this layout.
type limits[T wire.Float] struct {
	min, max                         T
	fills                            [2]T // within the range
	special                          T    // the first of the palette
	reach, tiny                      T
	unknown, zeroClass, specialClass T
	fixed                            [2]T // or zero
}

// unknown is the class that a kernel gives a value which it leaves to Go.
const unknown = 255

func (b *Blocks[T]) prepare() {
	s, layers := b.scales, b.field.Layers()
	size := b.Points * layers
	b.original, b.restored = make([]T, size), make([]T, size)
	b.limits = limits[T]{min: s.min, max: s.max, reach: Range, tiny: s.tiny(), unknown: unknown, zeroClass: T(Zero)}
	copy(b.limits.fixed[:], s.FixedEnds())
	inRange := s.FillsWithin()
	hasOrdinary := s.extent.Min <= s.extent.Max
	b.isRoutine = hasKernels && hasOrdinary && s.isPlain() && copy(b.limits.fills[:], inRange) == len(inRange)
	b.ticks = make([]uint64, size)
	if !b.isRoutine {
		return
	}
	b.perValue = valueScales[T]{make([]T, size), make([]T, size), make([]T, size), make([]T, size)}
	for l := range layers {
		r := s.of(l)
		divisor := T(r.pitch)
		if r.pitch == 0 {
			divisor = T(math.Inf(1))
		}
		// The bound is rounded down, since whatever passes the kernel is taken as sure.
		bound := T(min(r.bound, Huge) * (1 - 0x1p-22))
		if float64(bound) > r.bound {
			bound = 0
		}
		for i := l; i < size; i += layers {
			b.perValue.origin[i], b.perValue.pitch[i] = T(r.origin), T(r.pitch)
			b.perValue.divisor[i], b.perValue.bound[i] = divisor, bound
		}
	}
}

package quantize

import (
	"encoding/binary"
	"math/bits"
)

// linear is a linear scale as the vector kernels see it. The assembly depends on this layout.
//
// Each kernel takes the routine values at the start of a slice and returns how many those were.
// The Go loop that follows it gives the same results for any value, so it is the kernel's twin too.
type linear struct {
	origin, pitch   float64
	min, max, bound float64
	fills           [2]float64
	usable          bool
}

// skipping prepares the kernel that passes over special values, and over those within an extent.
// It stops at any fill that it has no room for.
func (f *Fills[T]) skipping(extent Extent) linear {
	l := linear{min: extent.Min, max: extent.Max, bound: float64(T(Huge)), usable: true}
	for i, fill := range f.values[:min(len(f.values), len(l.fills))] {
		l.fills[i] = float64(fill)
	}
	return l
}

func (s *Scale[T]) linear() linear {
	return linear{origin: s.origin, pitch: s.pitch, min: s.min, max: s.max, usable: !s.logarithmic}
}

// PlainRun returns how many classes at the start are Plain.
func PlainRun(classes []Class) int {
	n := 0
	for ; n+8 <= len(classes); n += 8 {
		if word := binary.LittleEndian.Uint64(classes[n:]); word != 0 {
			return n + bits.TrailingZeros64(word)/8
		}
	}
	for n < len(classes) && classes[n] == Plain {
		n++
	}
	return n
}

// LastRun returns where the run of one class that ends some classes starts.
func LastRun(classes []Class) int {
	n := len(classes)
	last := classes[len(classes)-1]
	for ; n >= 8; n -= 8 {
		if word := binary.LittleEndian.Uint64(classes[n-8:]) ^ uint64(last)*0x0101010101010101; word != 0 {
			return n - bits.LeadingZeros64(word)/8
		}
	}
	for n > 0 && classes[n-1] == last {
		n--
	}
	return n
}

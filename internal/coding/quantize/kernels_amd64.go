//go:build !purego

package quantize

import (
	"unsafe"

	"golang.org/x/sys/cpu"

	"meshz/internal/coding/wire"
)

//go:noescape
func toPositions32AVX2(l *linear, n int, values, positions unsafe.Pointer) int

//go:noescape
func toValues32AVX2(l *linear, n int, values, positions unsafe.Pointer) int

//go:noescape
func accept32AVX2(l *linear, n int, values, restored unsafe.Pointer) int

//go:noescape
func inside32AVX2(l *linear, n int, values unsafe.Pointer) int

//go:noescape
func toPositions64AVX2(l *linear, n int, values, positions unsafe.Pointer) int

//go:noescape
func toValues64AVX2(l *linear, n int, values, positions unsafe.Pointer) int

//go:noescape
func accept64AVX2(l *linear, n int, values, restored unsafe.Pointer) int

//go:noescape
func inside64AVX2(l *linear, n int, values unsafe.Pointer) int

//go:noescape
func prefetch(memory []byte)

func vectorized(l *linear, n int) bool { return n >= 4 && l.usable && cpu.X86.HasAVX2 }

func start[T any](s []T) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(s)) }

func toPositions[T wire.Float](l *linear, values []T, positions []float64) int {
	switch {
	case !vectorized(l, len(values)):
		return 0
	case wire.Size[T]() == 4:
		return toPositions32AVX2(l, len(values), start(values), start(positions))
	}
	return toPositions64AVX2(l, len(values), start(values), start(positions))
}

func toValues[T wire.Float](l *linear, values []T, positions []float64) int {
	switch {
	case !vectorized(l, len(values)):
		return 0
	case wire.Size[T]() == 4:
		return toValues32AVX2(l, len(values), start(values), start(positions))
	}
	return toValues64AVX2(l, len(values), start(values), start(positions))
}

func accept[T wire.Float](l *linear, values, restored []T) int {
	switch {
	case !vectorized(l, len(values)):
		return 0
	case wire.Size[T]() == 4:
		return accept32AVX2(l, len(values), start(values), start(restored))
	}
	return accept64AVX2(l, len(values), start(values), start(restored))
}

func inside[T wire.Float](l *linear, values []T) int {
	switch {
	case !vectorized(l, len(values)):
		return 0
	case wire.Size[T]() == 4:
		return inside32AVX2(l, len(values), start(values))
	}
	return inside64AVX2(l, len(values), start(values))
}

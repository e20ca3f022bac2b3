//go:build !purego

package quantize

import (
	"unsafe"

	"meshz/internal/coding/ieee"
	"meshz/internal/coding/wire"
)

type pointer = unsafe.Pointer

//go:noescape
func inside32AVX2(s *skipped, n int, values pointer) int

//go:noescape
func inside64AVX2(s *skipped, n int, values pointer) int

//go:noescape
func place32AVX2(n int, limits, scales, classes, values, positions pointer) bool

//go:noescape
func place64AVX2(n int, limits, scales, classes, values, positions pointer) bool

//go:noescape
func restore32AVX2(n int, limits, scales, classes, values, positions pointer) bool

//go:noescape
func restore64AVX2(n int, limits, scales, classes, values, positions pointer) bool

//go:noescape
func accept32AVX2(n int, limits, scales, classes, values, restored pointer) bool

//go:noescape
func accept64AVX2(n int, limits, scales, classes, values, restored pointer) bool

//go:noescape
func sumAVX2(vectors int, words *byte, totals *[4]uint64)

//go:noescape
func prefetch(memory []byte)

var hasKernels = ieee.Vectors

func start[T any](s []T) pointer { return pointer(unsafe.SliceData(s)) }

func inside[T wire.Float](s *skipped, values []T) int {
	switch {
	case !hasKernels:
		return 0
	case wire.Size[T]() == 4:
		return inside32AVX2(s, len(values), start(values))
	}
	return inside64AVX2(s, len(values), start(values))
}

type blockKernel func(n int, limits, scales, classes, values, other pointer) bool

func (b *Blocks[T]) run(narrow, wide blockKernel, classes []Class, values []T, other pointer) bool {
	if wire.Size[T]() == 8 {
		narrow = wide
	}
	classes = classes[:len(values)]
	return narrow(len(values), pointer(&b.limits), pointer(&b.perValue), start(classes), start(values), other)
}

func (b *Blocks[T]) placeRoutine(positions []float32, classes []Class) bool {
	return b.run(place32AVX2, place64AVX2, classes, b.original, start(positions[:len(b.original)]))
}

func (b *Blocks[T]) restoreRoutine(positions []float32, classes []Class) bool {
	return b.run(restore32AVX2, restore64AVX2, classes, b.restored, start(positions[:len(b.restored)]))
}

func (b *Blocks[T]) anyDoubt(classes []Class) bool {
	return b.run(accept32AVX2, accept64AVX2, classes, b.original, start(b.restored))
}

// Sum is wire.Sum for values.
func Sum[T wire.Float](values []T) uint64 {
	const vector = 32
	data := wire.Bytes(values)
	if !hasKernels || len(data) < vector {
		return wire.Sum(data)
	}
	var totals [4]uint64
	sumAVX2(len(data)/vector, &data[0], &totals)
	return totals[0] + totals[1] + totals[2] + totals[3] + wire.Sum(data[len(data)/vector*vector:])
}

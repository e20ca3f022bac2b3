//go:build !amd64 || purego

package quantize

import "meshz/internal/coding/wire"

const hasKernels = false

func inside[T wire.Float](*skipped, []T) int { return 0 }

func (b *Blocks[T]) placeRoutine([]float32, []Class) bool   { return true }
func (b *Blocks[T]) restoreRoutine([]float32, []Class) bool { return true }
func (b *Blocks[T]) anyDoubt([]Class) bool                  { return true }

func prefetch([]byte) {}

// Sum is wire.Sum for values.
func Sum[T wire.Float](values []T) uint64 { return wire.Sum(wire.Bytes(values)) }

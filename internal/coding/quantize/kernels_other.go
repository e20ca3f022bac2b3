//go:build !amd64 || purego

package quantize

import "meshz/internal/coding/wire"

func toPositions[T wire.Float](*linear, []T, []float64) int { return 0 }
func toValues[T wire.Float](*linear, []T, []float64) int    { return 0 }
func accept[T wire.Float](*linear, []T, []T) int            { return 0 }
func inside[T wire.Float](*linear, []T) int                 { return 0 }

func prefetch([]byte) {}

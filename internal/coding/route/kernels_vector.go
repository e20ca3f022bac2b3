//go:build (amd64 || arm64) && !purego

package route

import "meshz/internal/coding/ieee"

//go:noescape
func solveAllVector(rounds int, out *Weights, offsets *Offsets, numbers *numbers)

//go:noescape
func solveNearVector(rounds int, out *Weights, offsets *Offsets, numbers *numbers)

//go:noescape
func solveDirectedVector(rounds int, out *Weights, offsets *Offsets, numbers *numbers, directions *directions)

// solve may change the offsets.
func solve(out *Weights, in *Offsets, n *numbers, count int) {
	switch {
	case !ieee.Vectors:
		solveGo(out, in, *n, count)
	case count == Near:
		solveNearVector(1, out, in, n)
	default:
		solveAllVector(1, out, in, n)
	}
}

func solveDirected(out *Weights, in *Offsets, along *directions, n *numbers) {
	if ieee.Vectors {
		solveDirectedVector(1, out, in, n, along)
	} else {
		solveDirectedGo(out, in, along, *n)
	}
}

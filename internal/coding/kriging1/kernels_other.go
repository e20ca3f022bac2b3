//go:build !amd64 || purego

package kriging

import "meshz/internal/coding/entropy"

func solve(out *weights, in *offsets, how weighting) { solveGo(out, in, how) }

func (r *route) offsets(out *offsets, start int) { r.offsetsGo(out, start) }

func gather(r *rows, row int, from *[neighbours]uint16, sharp, smooth *weights) {
	gatherGo(r, row, from, sharp, smooth)
}

func encodeRun(*column, int, []entropy.Token, []miss) (coded, missed int) { return 0, 0 }

func decodeRun(*column, int, *entropy.Tables, *entropy.Decoder, *entropy.BitReader) int { return 0 }

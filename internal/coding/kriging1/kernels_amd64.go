//go:build !purego

package kriging

import (
	"golang.org/x/sys/cpu"

	"meshz/internal/coding/entropy"
)

var vectorized = cpu.X86.HasAVX2 && cpu.X86.HasBMI2

//go:noescape
func offsetsAVX2(out *offsets, at, own *[4]float32, lists *[neighbours]uint16)

//go:noescape
func solveAllAVX2(out *weights, offsets *offsets, smoothness, nugget float32)

//go:noescape
func solveNearAVX2(out *weights, offsets *offsets, smoothness, nugget float32)

//go:noescape
func gatherAVX2(r *rows, row int, neighbours *[neighbours]uint16, sharp, smooth *float32)

//go:noescape
func encodeRunAVX2(c *column, n int, tokens *entropy.Token, misses *miss) int

//go:noescape
func decodeRunAVX2(c *column, n int, tables *entropy.Tables, in *entropy.Decoder, raw *entropy.BitReader)

func solve(out *weights, in *offsets, how weighting) {
	switch {
	case !vectorized:
		solveGo(out, in, how)
	case how.count == near:
		solveNearAVX2(out, in, how.smoothness(), how.nugget())
	default:
		solveAllAVX2(out, in, how.smoothness(), how.nugget())
	}
}

func (r *route) offsets(out *offsets, start int) {
	if vectorized {
		offsetsAVX2(out, &r.at[0], &r.at[start], &r.neighbours[start])
	} else {
		r.offsetsGo(out, start)
	}
}

func gather(r *rows, row int, from *[neighbours]uint16, sharp, smooth *weights) {
	if vectorized {
		gatherAVX2(r, row, from, &sharp[0][row%lanes], &smooth[0][row%lanes])
	} else {
		gatherGo(r, row, from, sharp, smooth)
	}
}

// encodeRun codes the first n layers, which are Plain, or else none. It returns how many, and the misses among them.
func encodeRun(c *column, n int, tokens []entropy.Token, misses []miss) (coded, missed int) {
	if n == 0 || !vectorized {
		return 0, 0
	}
	clear(c.activity[:n])
	return n, encodeRunAVX2(c, n, &tokens[0], &misses[0])
}

// decodeRun mirrors encodeRun. The assembly does not look for the end of its input.
func decodeRun(c *column, n int, tables *entropy.Tables, in *entropy.Decoder, raw *entropy.BitReader) int {
	if n == 0 || !vectorized || min(in.Unread(), raw.Unread()) < slack(n) {
		return 0
	}
	clear(c.activity[:n])
	decodeRunAVX2(c, n, tables, in, raw)
	return n
}

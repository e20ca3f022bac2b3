//go:build !purego

package kriging

import (
	"golang.org/x/sys/cpu"

	"meshz/internal/coding/entropy"
)

var vectorized = cpu.X86.HasAVX2 && cpu.X86.HasBMI2

//go:noescape
func solveAVX2(out *weights, offsets *offsets, smoothness, nugget float32)

//go:noescape
func gatherAVX2(r *rows, row int, neighbours *[neighbours]uint16, sharp, smooth *float32)

//go:noescape
func encodeRunAVX2(c *column, n int, tokens *entropy.Token, misses *miss) int

//go:noescape
func decodeRunAVX2(c *column, n int, tables *entropy.Tables, in *entropy.Decoder, raw *entropy.BitReader)

func solve(out *weights, in *offsets, v variogram) {
	if vectorized {
		solveAVX2(out, in, v.smoothness(), v.nugget())
	} else {
		solveGo(out, in, v.smoothness(), v.nugget())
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

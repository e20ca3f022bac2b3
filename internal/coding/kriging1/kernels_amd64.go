//go:build !purego

package kriging1

import (
	"meshz/internal/coding/entropy"
	"meshz/internal/coding/ieee"
	"meshz/internal/coding/route"
)

//go:noescape
func gatherAVX2(r *rows, row int, neighbours *[neighbours]uint16, sharp, smooth *float32)

//go:noescape
func decodeRunAVX2(c *column, n int, tables *entropy.Tables, in *entropy.Decoder, raw *entropy.BitReader)

func gather(r *rows, row int, from *[neighbours]uint16, sharp, smooth *route.Weights) {
	if ieee.Vectors {
		gatherAVX2(r, row, from, &sharp[0][row%lanes], &smooth[0][row%lanes])
	} else {
		gatherGo(r, row, from, sharp, smooth)
	}
}

// decodeRun decodes the first n layers, which are Plain, or else none, and returns how many.
// The assembly does not look for the end of its input.
func decodeRun(c *column, n int, tables *entropy.Tables, in *entropy.Decoder, raw *entropy.BitReader) int {
	if n == 0 || !ieee.Vectors || min(in.Unread(), raw.Unread()) < slack(n) {
		return 0
	}
	clear(c.activity[:n])
	decodeRunAVX2(c, n, tables, in, raw)
	return n
}

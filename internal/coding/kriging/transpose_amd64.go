//go:build !purego

package kriging

import (
	"unsafe"

	"meshz/internal/coding/ieee"
)

//go:noescape
func transposeAVX2(squares int, to unsafe.Pointer, toRow, toSquare int, from unsafe.Pointer, fromRow, fromSquare int)

func transpose(count int, to, from squares) {
	if ieee.Vectors {
		transposeAVX2(count, to.start, to.row, to.square, from.start, from.row, from.square)
	} else {
		transposeGo(count, to, from)
	}
}

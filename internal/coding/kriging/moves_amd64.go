//go:build !purego

package kriging

import (
	"unsafe"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/ieee"
	"meshz/internal/coding/route"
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

//go:noescape
func siftAVX2(count int, layers *layer, tokens *entropy.Token, codes *int32) (tokenCount, codeCount int)

func sift(layers []layer, tokens []entropy.Token, codes []int32) (tokenCount, codeCount int) {
	if ieee.Vectors {
		return siftAVX2(len(layers), &layers[0], &tokens[0], &codes[0])
	}
	return siftGo(layers, tokens, codes)
}

//go:noescape
func cellsAVX2(around *group, cells *cell, lists *uint16)

func gatherCells(around *[route.Neighbours]group, cells []cell, lists [][route.Neighbours]uint16) {
	if ieee.Vectors {
		cellsAVX2(&around[0], &cells[0], &lists[0][0])
	} else {
		gatherCellsGo(around, cells, lists)
	}
}

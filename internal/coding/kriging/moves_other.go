//go:build !amd64 || purego

package kriging

import (
	"meshz/internal/coding/entropy"
	"meshz/internal/coding/route"
)

var transpose = transposeGo

func sift(layers []layer, tokens []entropy.Token, codes []int32) (tokenCount, codeCount int) {
	return siftGo(layers, tokens, codes)
}

func gatherCells(around *[route.Neighbours]group, cells []cell, lists [][route.Neighbours]uint16) {
	gatherCellsGo(around, cells, lists)
}

//go:build !(amd64 || arm64) || purego

package kriging

import (
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
)

func (w *walker) blendRows(out []guess, place int, weights *route.Weights, classes []quantize.Class) {
	w.blendRowsGo(out, place, weights, classes)
}

func (w *walker) blendLanes(weights *route.Weights, classes []quantize.Class) {
	w.blendLanesGo(weights, classes)
}

var (
	expect         = expectGo
	quantizeLayers = quantizeGo
	settleLayers   = settleGo

	gatherEvidence = gatherEvidenceGo
	runNetwork     = runNetworkGo
	correct        = correctGo
	note           = noteGo
	addScaled      = addScaledGo
)

//go:build (amd64 || arm64) && !purego

package kriging

import (
	"meshz/internal/coding/ieee"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
)

//go:noescape
func blendRowsVector(
	rounds int, out *guess, settings *settings, classes *quantize.Class, weights *float32, rows *group,
	list *[route.Neighbours]uint16,
)

//go:noescape
func blendLanesVector(
	rounds int, out *guess, settings *settings, classes *quantize.Class, weights *route.Weights, around *group,
)

//go:noescape
func expectVector(rounds int, layers *layer)

//go:noescape
func quantizeLayersVector(rounds int, layers, lagged *layer, settings *settings)

//go:noescape
func settleLayersVector(rounds int, layers, lagged *layer, settings *settings)

func (w *walker) blendRows(out []guess, place int, weights *route.Weights, classes []quantize.Class) {
	if !ieee.Vectors {
		w.blendRowsGo(out, place, weights, classes)
		return
	}
	list := &w.route.Neighbours[place]
	blendRowsVector(len(out), &out[0], &w.settings, &classes[0], &weights[0][place%lanes], &w.rows[0], list)
}

func (w *walker) blendLanes(weights *route.Weights, classes []quantize.Class) {
	if ieee.Vectors {
		blendLanesVector(1, &w.stack.at(0).guess, &w.settings, &classes[0], weights, &w.around[0])
	} else {
		w.blendLanesGo(weights, classes)
	}
}

func expect(s stack, count int) {
	if ieee.Vectors {
		expectVector(count, s.at(0))
	} else {
		expectGo(s, count)
	}
}

func quantizeLayers(s stack, count int, set *settings) {
	if ieee.Vectors {
		quantizeLayersVector(count, s.at(0), &s.all[0], set)
	} else {
		quantizeGo(s, count, set)
	}
}

func settleLayers(s stack, count int, set *settings) {
	if ieee.Vectors {
		settleLayersVector(count, s.at(0), &s.all[0], set)
	} else {
		settleGo(s, count, set)
	}
}

//go:noescape
func linearUnitVector(rounds int, out *Output, unit *Unit, clues *Evidence)

//go:noescape
func gatedUnitsVector(rounds int, out *Output, unit *Unit, clues *Evidence, total *Output)

//go:noescape
func addScaledVector(rounds int, sums, clues, factor *floats)

//go:noescape
func gatherEvidenceVector(
	rounds int, clues *Evidence, basis *basis, layer, laggedLayer *layer, view, laggedView *view,
	weights *route.Weights,
)

//go:noescape
func correctVector(rounds int, layer *layer, total *Output, basis *basis)

//go:noescape
func noteVector(rounds int, layer *layer, left *trace)

func gatherEvidence(clues *Evidence, b *basis, s stack, views []view, weights *route.Weights) {
	if ieee.Vectors {
		gatherEvidenceVector(1, clues, b, s.at(0), &s.all[0], &views[:s.lag+2][s.lag], &views[0], weights)
	} else {
		gatherEvidenceGo(clues, b, s, views, weights)
	}
}

func correct(own *layer, total *Output, b *basis) {
	if ieee.Vectors {
		correctVector(1, own, total, b)
	} else {
		correctGo(own, total, b)
	}
}

func note(own *layer, left *trace) {
	if ieee.Vectors {
		noteVector(1, own, left)
	} else {
		noteGo(own, left)
	}
}

func runNetwork(n Network, outputs []Output, clues *Evidence) {
	if !ieee.Vectors {
		runNetworkGo(n, outputs, clues)
		return
	}

	linearUnitVector(1, &outputs[0], &n[0], clues)
	if len(n) > 1 {
		gatedUnitsVector(len(n)-1, &outputs[1], &n[1], clues, &outputs[0])
	}
}

func addScaled(sums, clues []floats, factor *floats) {
	if ieee.Vectors {
		addScaledVector(len(sums), &sums[0], &clues[0], factor)
	} else {
		addScaledGo(sums, clues, factor)
	}
}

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

//go:build !purego

package route

import "meshz/internal/coding/ieee"

//go:noescape
func offsetsAVX2(out *Offsets, at *[4]float32, own *[Lanes][4]float32, lists *[Neighbours]uint16)

func gather(out *Offsets, all [][4]float32, own *[Lanes][4]float32, lists [][Neighbours]uint16) {
	if ieee.Vectors {
		offsetsAVX2(out, &all[0], own, &lists[0])
	} else {
		gatherGo(out, all, own, lists)
	}
}

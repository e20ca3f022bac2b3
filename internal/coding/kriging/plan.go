// Package kriging predicts each value from the nearest points already decoded, and from the layers before it.
//
// A Plan cuts the points into tiles and gives each tile its routes: an order of visiting, with every point's
// neighbours. Encode tunes a model on a sample, then walks the tiles in parallel. Decode repeats the walk.
package kriging

//go:generate go -C ../_generate run . -kernels kriging -pkg kriging -out ../kriging/kernels_amd64.s
//go:generate go -C ../_generate run . -kernels quantize -pkg quantize -out ../quantize/kernels_amd64.s
//go:generate go -C ../_generate run . -kernels spatial -pkg spatial -out ../spatial/search_amd64.s

import (
	"sync"
	"sync/atomic"

	"meshz/internal/coding/ieee"
	"meshz/internal/coding/spatial"
)

// keptWeightBytes is how much of its solved weights a plan keeps. Past that they are solved again for each field.
func keptWeightBytes(points int) int64 { return min(max(112*int64(points), 96<<20), 400<<20) }

// Plan is what all fields on one set of points share. It is built as it is needed, and safe for concurrent use.
type Plan struct {
	points  []ieee.Vec
	lattice spatial.Lattice
	curve   []int32 // the points in Morton order
	tiles   []*tile
	kept    atomic.Int64

	mutex  sync.Mutex
	probes map[int]*tile
}

// tile is a run of the Morton curve that is coded on its own. Tiles follow from the points alone.
type tile struct {
	routes [orders]func() *route
}

// NewPlan sorts the points and cuts them into tiles.
func NewPlan(points []ieee.Vec, threads int) *Plan {
	p := &Plan{points: points, lattice: spatial.NewLattice(points), probes: map[int]*tile{}}
	p.curve = p.lattice.Order(points, threads)
	count := (len(points) + spatial.MaxSites - 1) / spatial.MaxSites
	for i := range count {
		p.tiles = append(p.tiles, p.newTile(p.curve[i*len(points)/count:(i+1)*len(points)/count]))
	}
	return p
}

func (p *Plan) newTile(members []int32) *tile {
	t := new(tile)
	for o := range t.routes {
		t.routes[o] = sync.OnceValue(func() *route { return newRoute(p, members, order(o)) })
	}
	return t
}

// probe returns a tile of at most size points for the encoder's trials: patches spread over the mesh.
func (p *Plan) probe(size int) *tile {
	if size >= len(p.curve) {
		return p.tiles[0]
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.probes[size] == nil {
		patches := min(max(size/1024, 2), 16)
		var members []int32
		for i := range patches {
			start := (2*i+1)*len(p.curve)/(2*patches) - size/(2*patches)
			members = append(members, p.curve[start:start+size/patches]...)
		}
		p.probes[size] = p.newTile(members)
	}
	return p.probes[size]
}

// Package kriging predicts each value from the nearest points already decoded, and from the layers before it.
//
// A Plan cuts the points into tiles and gives each tile its routes: an order of visiting, with every point's
// neighbours. Encode walks the tiles in parallel under a Model, and Decode repeats the walk.
//
// Every bit that this package derives is fixed by docs/stream.md, "Kriging". Package tuning chooses the model.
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
func keptWeightBytes(points int) int64 {
	const oneModel, least, most = 4 * (neighbours + 2*near), 96 << 20, 400 << 20
	return min(max(oneModel*int64(points), least), most)
}

// Plan is what all fields on one set of points share. It is built as it is needed, and safe for concurrent use.
type Plan struct {
	points  []ieee.Vec
	lattice spatial.Lattice
	curve   []int32 // the points in Morton order
	tiles   []*tile
	kept    atomic.Int64

	mutex     sync.Mutex
	rehearsed map[int]*tile
}

// tile is a run of the Morton curve that is coded on its own. Tiles follow from the points alone.
type tile struct {
	routes [Orders]func() *route
}

// NewPlan sorts the points and cuts them into tiles. See docs/stream.md, "Plan".
func NewPlan(points []ieee.Vec, threads int) *Plan {
	p := &Plan{points: points, lattice: spatial.NewLattice(points), rehearsed: map[int]*tile{}}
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
		t.routes[o] = sync.OnceValue(func() *route { return newRoute(p, members, Order(o)) })
	}
	return t
}

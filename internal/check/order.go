package check

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"meshz/internal/coding/quantize"
)

// order has, for each restored value, the range of the originals that became it.
// The order is kept if those ranges rise with the values, and do not touch.
type order map[float64]quantize.Extent

// order covers the restored values from some one up.
func (p pair[T]) order(from float64) order {
	o := order{}
	last, known := math.NaN(), quantize.Nothing()
	for at, restored := range p.restored {
		x, r := float64(p.original[at]), float64(restored)
		if !p.isData(at) || !(r >= from) || r == last && x >= known.Min && x <= known.Max {
			continue
		}
		last, known = r, o.include(r, quantize.Extent{Min: x, Max: x})
	}
	return o
}

func (o order) include(restored float64, originals quantize.Extent) quantize.Extent {
	if before, met := o[restored]; met {
		originals = originals.Union(before)
	}
	o[restored] = originals
	return originals
}

// mostOrdered is how many restored values one pass over a part can keep track of.
const mostOrdered = 1 << 23

// orderPass joins the orders of a part's chunks. A very fine bound gives more values than it has room for.
// It then keeps the lowest, and leaves the rest to another pass.
type orderPass struct {
	room     int
	from, to float64 // the restored values that it covers, with both ends
	all      order
	isLast   bool
}

func newOrderPass(from float64, room int) *orderPass {
	return &orderPass{room: room, from: from, to: math.Inf(1), all: order{}, isLast: true}
}

func (p *orderPass) add(chunk order) {
	for restored, originals := range chunk {
		if restored <= p.to {
			p.all.include(restored, originals)
		}
	}
	if len(p.all) > p.room {
		p.to = slices.Sorted(maps.Keys(p.all))[p.room/2]
		p.isLast = false
		maps.DeleteFunc(p.all, func(restored float64, _ quantize.Extent) bool { return restored > p.to })
	}
}

// next returns the pass that must follow, or nil. It starts with this one's last value, so no pair is left out.
func (p *orderPass) next() *orderPass {
	if p.isLast {
		return nil
	}
	return newOrderPass(p.to, p.room)
}

// judge names two values whose order has changed, or returns "".
func (p *orderPass) judge() string {
	values := slices.Sorted(maps.Keys(p.all))
	for i := 1; i < len(values); i++ {
		if low, high := p.all[values[i]].Min, p.all[values[i-1]].Max; low <= high {
			return fmt.Sprintf("its order has changed: %g and %g have become %g and %g",
				low, high, values[i], values[i-1])
		}
	}
	return ""
}

package tuning

import (
	"meshz/internal/coding/kriging"
	"meshz/internal/coding/spatial"
)

// layoutFor cuts a large field so that its parts can be read alone. A small one is quickly read whole,
// and the few bytes of an index would count.
func layoutFor(points, layers int) (layout kriging.Layout) {
	const leastValues = 1 << 20

	// All fields on a mesh have the same tiles, so that they share their routes.
	if points > spatial.MaxSites {
		layout.Tiling = smallTiles
	}

	layout.FirstApart = layers > 1 && points*layers >= leastValues
	return layout
}

// smallTiles have up to 16,383 points. The states of one with 60 layers then fit in 8 MB of cache.
const smallTiles = 2

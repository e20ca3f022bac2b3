package tuning

import (
	"meshz/internal/coding/kriging"
	"meshz/internal/coding/spatial"
)

// layoutFor cuts a large field with layers so that its parts can be read alone. Any other is quickly read whole,
// and on one layer the edges of more tiles cost up to a tenth of the bytes.
func layoutFor(points, layers int) (layout kriging.Layout) {
	const leastValues = 1 << 20
	if layers == 1 || points*layers < leastValues {
		return layout
	}

	layout.FirstApart = true
	if points > spatial.MaxSites {
		layout.Tiling = 1 // up to 32,767 points. Smaller tiles were no faster, and cost 1.5% more for each halving.
	}

	return layout
}

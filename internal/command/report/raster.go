package report

import (
	"meshz/internal/mesh/convention"
	"meshz/internal/mesh/picture"
	"meshz/internal/support/parallel"
)

// raster says which value each pixel of a map shows.
type raster struct {
	picture.Labels
	picture.Window
	values []int32
	// weights has the area or volume that each value stands for, and is nil where there are no cells.
	weights []float64
}

// newRaster is at most some pixels wide.
func newRaster(site *convention.Site, width int, threads parallel.Threads) (*raster, error) {
	const tallest = 0.8
	domain, err := picture.DomainOf(&site.Recipe, site.Source(threads))
	if err != nil {
		return nil, err
	}

	flat := picture.New(domain, site.Spherical(), threads)
	r := &raster{Labels: flat.Labels, Window: picture.Window{Box: flat.Whole}}
	r.Width = int(float64(width) * min(tallest/flat.Aspect, 1))
	r.Height = int(float64(r.Width) * flat.Aspect)
	r.values = flat.Draw(r.Window)
	if domain.Len() > 0 {
		r.weights = domain.Shares(site.Size)
	}

	return r, nil
}

package fieldio

import (
	"meshz/codec/metrics"
	"meshz/internal/coding/spatial"
	"meshz/internal/decide/survey"
	"meshz/internal/mesh/convention"
	"meshz/internal/support/parallel"
)

// Domain is the cells of a site, over which errors are integrated.
type Domain = metrics.Domain

// Domains builds the domains of continuous metrics, and keeps the last. It is not safe for concurrent use.
type Domains struct {
	Mesh    *survey.MeshFile
	Threads parallel.Threads

	site   *convention.Site
	domain *metrics.Domain
	curves map[*convention.Site][]int32
}

// Of returns a site's domain, or nil where it has no cells with an area or a volume.
func (d *Domains) Of(site *convention.Site) *metrics.Domain {
	if site == nil || len(site.Cells) == 0 {
		return nil
	}
	if site != d.site {
		d.site = site
		// Cells that cannot be read only make the continuous metrics unavailable.
		d.domain, _ = survey.Once(d.Mesh, site, "domain", func() (*metrics.Domain, error) {
			domain, err := site.Domain(site.Source(d.Threads))
			switch {
			case err != nil || domain.Len() == 0:
				return nil, err
			case site.OnCells:
				return metrics.OnCells(domain.Sizes(site.Size)), nil
			}
			return metrics.OnNodes(domain.Mesh), nil
		})
	}
	return d.domain
}

// Curve returns a site's points in an order in which each is near the one before, or nil.
func (d *Domains) Curve(site *convention.Site) []int32 {
	if d.curves == nil {
		d.curves = map[*convention.Site][]int32{nil: nil}
	}
	if _, known := d.curves[site]; !known {
		d.curves[site] = nil
		if m, err := site.Positions(site.Source(d.Threads)); err == nil {
			d.curves[site] = spatial.NewLattice(m.Points).Order(m.Points, d.Threads)
		}
	}
	return d.curves[site]
}

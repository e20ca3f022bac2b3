// Package method decides how the fields of each site are predicted, and prepares the mesh that they need.
package method

import (
	"cmp"
	"slices"

	"meshz/internal/chunkcodec"
	"meshz/internal/coding/tuning"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
	"meshz/internal/fieldio"
	"meshz/internal/mesh/convention"
	"meshz/internal/support/parallel"
)

// Options is the user's choices, and what the files of a batch share.
type Options struct {
	// Predictor is one of PredictorNames, and Effort one of tuning.EffortNames. An empty effort goes by the config.
	Predictor, Effort string
	Config            *config.Config
	// LinkMesh stores the path and hash of MeshFile, not a copy.
	LinkMesh bool
	// Compact codes the exact variables too.
	Compact bool
	// SingleSteps gives each step its own chunks.
	SingleSteps bool
	MeshFile    *survey.MeshFile
	Plans       *chunkcodec.Plans
	Threads     parallel.Threads
}

// Chooser chooses methods. It is safe for concurrent use.
type Chooser struct {
	Predictor Predictor
	Effort    tuning.Effort
	Options   Options

	linkable survey.Linkable // in the mesh file
}

// NewChooser checks the options.
func NewChooser(options Options) (*Chooser, error) {
	effort, err := tuning.EffortNamed(cmp.Or(options.Effort, options.Config.Effort))
	if err != nil {
		return nil, err
	}
	predictor, err := predictorNamed(options.Predictor)
	if err != nil {
		return nil, err
	}
	for _, trait := range predictor.Traits {
		if err := options.Config.CheckWith(trait); err != nil {
			return nil, err
		}
	}
	c := &Chooser{Predictor: predictor, Effort: effort, Options: options}
	c.linkable = c.linkableInMeshFile()
	return c, nil
}

// BySite groups the fields that go through the codec by their site, in the order of the file.
func (c *Chooser) BySite(surveyed *survey.Survey) (groups [][]*survey.Field) {
	index := map[*convention.Site]int{}
	for _, f := range surveyed.Fields {
		if !c.isPredicted(f) {
			continue
		}
		i, met := index[f.Site]
		if !met {
			i = len(groups)
			index[f.Site] = i
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], f)
	}
	return groups
}

// isPredicted reports whether a field goes through the codec. An exact one may yet turn out to be better deflated.
func (c *Chooser) isPredicted(f *survey.Field) bool {
	isPackedOnMesh := f.IsPackedInteger() && f.Site != nil && f.IsReadable()
	return f.Lossy() || c.Options.Compact && isPackedOnMesh && !c.Predictor.NeedsSimplices
}

// For returns the method for some fields that share a site.
func (c *Chooser) For(surveyed *survey.Survey, fields []*survey.Field) (m Method, err error) {
	site := fields[0].Site
	m = Method{Predictor: c.Predictor, Effort: c.Effort, SingleSteps: c.Options.SingleSteps}
	if slices.ContainsFunc(fields, (*survey.Field).NeedsCells) {
		m.Domain = (&fieldio.Domains{Mesh: surveyed.Mesh, Threads: c.Options.Threads}).Of(site)
		if m.Domain == nil {
			surveyed.Warn("%s has no cells to integrate over, so the cpsnr floor is applied to PSNR", fields[0].Name)
		}
	}
	if site == nil {
		return m.WithoutMesh(), nil
	}
	m.Mesh, err = c.Prepare(surveyed, site, true)
	switch {
	case err != nil && m.Predictor.mayDropMesh && site.File == surveyed.File.File:
		surveyed.Warn("%v; the mesh-free predictor is used", err)
		return m.WithoutMesh(), nil
	case err == nil && m.Predictor.NeedsSimplices && m.Mesh.Points.Len() == 0:
		return m, errNoSimplices(fields[0])
	}
	return m, err
}

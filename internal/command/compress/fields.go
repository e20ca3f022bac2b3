package compress

import (
	"fmt"
	"slices"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/decide/survey"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
)

// survey decides the variables of a file, with what only matters for compression.
func (c *Compressor) survey(input *archive.File) (*survey.Survey, error) {
	surveyed, err := c.Survey(input, survey.Options{
		Mesh:          c.MeshFile,
		WantCells:     c.predictor.needsSimplices,
		LossyRestarts: c.options.LossyRestarts,
		LossyPacked:   c.options.LossyPacked,
	})
	if err != nil {
		return nil, err
	}
	surveyed.KeepLinkableExact()
	c.warnOfCopies(surveyed)
	var meshless, again, quantized []string
	for _, f := range surveyed.Fields {
		if reason := whyNotOpaque(f); reason != "" && c.options.Layout == archive.Opaque && f.Lossy() {
			f.KeepExact(reason)
		}
		if !f.Lossy() {
			continue
		}
		if c.predictor.needsSimplices && lacksSimplices(surveyed, f) {
			surveyed.Close()
			return nil, errNoSimplices(f)
		}
		if wantsAMesh(surveyed, f) {
			meshless = append(meshless, f.Name)
		}
		if earlierBounds(surveyed, f) != nil {
			again = append(again, f.Name)
		}
		if slices.ContainsFunc(f.Attributes, archive.IsPrecisionClaim) {
			quantized = append(quantized, f.Name)
		}
	}
	if meshless != nil {
		surveyed.Advise(problem.GiveMesh,
			"no mesh was found for %s, so the mesh-free predictor is used, which makes a larger file",
			words.Some(meshless))
	}
	if again != nil {
		surveyed.Warn(
			"%s lost precision in an earlier compression; the errors add up, and the recorded bound is the sum",
			words.Some(again),
		)
	}
	if quantized != nil {
		surveyed.Warn("%s has been quantized already, so the errors add up, and its claim to significant digits "+
			"is removed; to keep both, give it a lossless rule", words.Some(quantized))
	}
	return surveyed, nil
}

// earlierBounds returns those of an earlier compression that still hold.
func earlierBounds(surveyed *survey.Survey, f *survey.Field) []float64 {
	if surveyed.File.Altered().Has(f.Path) {
		return nil
	}
	return f.Floats(archive.BoundAttribute)
}

func whyNotOpaque(f *survey.Field) string {
	switch {
	case f.IsScale():
		return "a dimension cannot be opaque"
	case strings.HasPrefix(f.Type.Named, tree.UnlinkedPrefix):
		return "its type exists only through it, so it cannot be opaque"
	}
	return ""
}

// lacksSimplices lets a variable off the mesh pass in a file that has one, since it can go mesh-free.
func lacksSimplices(surveyed *survey.Survey, f *survey.Field) bool {
	if f.Site == nil {
		return len(surveyed.Sites) == 0
	}
	return !f.Site.HasSimplices()
}

// wantsAMesh reports whether a field has no mesh, and looks as if it should.
func wantsAMesh(surveyed *survey.Survey, f *survey.Field) bool {
	const manyPoints = 1024
	if f.Site != nil {
		return false
	}
	return f.Space.Dims[f.Axes.Point] >= manyPoints || len(surveyed.Sites) == 0 && f.Protection(0) == ""
}

func errNoSimplices(f *survey.Field) error {
	const needs = "the traversal predictor needs simplices, and %s "
	switch {
	case f.Site == nil:
		return problem.With(problem.GiveMesh, problem.MeshMissing(needs+"is on no mesh", f.Name))
	case f.Site.OnCells:
		return problem.With(problem.UseKriging,
			fmt.Errorf(needs+"has its values on cells, not at their corners", f.Name))
	}
	err := fmt.Errorf(needs+"is on a mesh with no triangles or tetrahedra", f.Name)
	return problem.With(problem.UseKrigingOrGiveCells, err)
}

// isKriged reports whether a field goes through the codec. An exact one may yet turn out to be better deflated.
func (c *Compressor) isKriged(f *survey.Field) bool {
	isStored := f.HasValues() && f.Space.Len() > 0 && store.Sealed(f.Object) == ""
	isPacked := f.IsPackedInteger() && f.Site != nil && isStored
	return f.Lossy() || c.options.Compact && isPacked && !c.predictor.needsSimplices
}

// bySite groups the fields that go through the codec by their site, in the order of the file.
func (c *Compressor) bySite(surveyed *survey.Survey) (groups [][]*survey.Field) {
	index := map[*convention.Site]int{}
	for _, f := range surveyed.Fields {
		if !c.isKriged(f) {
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

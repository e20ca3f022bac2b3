package compress

import (
	"slices"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
)

// survey decides the variables of a file, with what only matters for compression.
func (c *Compressor) survey(input *archive.File) (*survey.Survey, error) {
	surveyed, err := c.session.Survey(input, survey.Options{
		Mesh:          c.session.MeshFile,
		WantCells:     c.chooser.Predictor.NeedsSimplices,
		LossyRestarts: c.options.LossyRestarts,
		LossyPacked:   c.options.LossyPacked,
	})
	if err != nil {
		return nil, err
	}
	surveyed.KeepLinkableExact()
	c.chooser.WarnOfCopies(surveyed)
	var meshless, again, quantized []string
	for _, f := range surveyed.Fields {
		if reason := whyNotOpaque(f); reason != "" && c.options.Layout == archive.Opaque && f.Lossy() {
			f.KeepExact(reason)
		}
		if !f.Lossy() {
			continue
		}
		if err := c.chooser.Predictor.Check(surveyed, f); err != nil {
			surveyed.Close()
			return nil, err
		}
		if wantsAMesh(surveyed, f) {
			meshless = append(meshless, f.Name)
		}
		if surveyed.EarlierBounds(f) != nil {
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

func whyNotOpaque(f *survey.Field) string {
	switch {
	case f.IsScale():
		return "a dimension cannot be opaque"
	case strings.HasPrefix(f.Type.Named, tree.UnlinkedPrefix):
		return "its type exists only through it, so it cannot be opaque"
	}
	return ""
}

// wantsAMesh reports whether a field has no mesh, and looks as if it should.
func wantsAMesh(surveyed *survey.Survey, f *survey.Field) bool {
	const manyPoints = 1024
	if f.Site != nil {
		return false
	}
	return f.Space.Dims[f.Axes.Point] >= manyPoints || len(surveyed.Sites) == 0 && f.Protection(0) == ""
}

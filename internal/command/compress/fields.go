package compress

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/command/session"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
)

// survey decides the variables of a file, with what only matters for compression.
func (c *Compressor) survey(ctx context.Context, input *archive.File) (*survey.Survey, error) {
	surveyed, err := c.meshes.Survey(ctx, c.session.MeshFile, func(mesh *survey.MeshFile) (*survey.Survey, error) {
		return c.session.Survey(input, survey.Options{
			Mesh:          mesh,
			WantCells:     c.chooser.Predictor.NeedsSimplices,
			LossyRestarts: c.options.LossyRestarts,
			LossyPacked:   c.options.LossyPacked,
		})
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
		if surveyed.WantsAMesh(f) {
			meshless = append(meshless, f.Name)
		}
		if surveyed.EarlierBounds(f) != nil {
			again = append(again, f.Name)
		}
		if slices.ContainsFunc(f.Attributes, archive.IsPrecisionClaim) {
			quantized = append(quantized, f.Name)
		}
	}
	warnOfMeshless(surveyed, meshless)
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

func warnOfMeshless(surveyed *survey.Survey, names []string) {
	const so = ", so the mesh-free predictor is used, which makes a larger file"
	switch {
	case names == nil:
	case len(surveyed.Sites) == 0 && surveyed.Mesh == nil:
		surveyed.Advise(problem.GiveMesh, "no mesh was found for %s"+so, words.Some(names))
	default:
		surveyed.Warn("no location of the mesh fits %s"+so, words.Some(names))
	}
}

// noteMeshBeside names the file whose mesh was found with none given, or says why that was not used after all.
func (c *Compressor) noteMeshBeside(surveyed *survey.Survey, result *session.Result) {
	if surveyed.Mesh == nil || c.session.MeshFile != nil {
		return
	}

	path := surveyed.Mesh.File().Path
	isOnIt := func(v session.Variable) bool {
		return v.Lossy && v.Predictor != "mesh-free" && strings.HasPrefix(v.Mesh, filepath.Base(path)+":")
	}
	conservesOnIt := func(v session.Variable) bool { return isOnIt(v) && slices.Contains(v.Keeps, "conserve") }
	if slices.ContainsFunc(result.Variables, isOnIt) {
		result.MeshFile = path
		if slices.ContainsFunc(result.Variables, conservesOnIt) {
			surveyed.Advise(problem.GiveMesh, "its means are conserved with the areas of %s, which was found in its "+
				"folder and may be another mesh of the same size", path)
		}
	} else if slices.ContainsFunc(surveyed.Fields, (*survey.Field).Lossy) {
		surveyed.Advise(problem.LinkMesh, "its mesh is in %s, but a copy would cost more than it saves, "+
			"so the mesh-free predictor is used", path)
	}
}

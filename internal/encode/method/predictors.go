package method

import (
	"fmt"
	"strings"

	"meshz/internal/coding/stream"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/survey"
	"meshz/internal/support/problem"
)

// Predictor is one of the user's choices of how to predict values.
type Predictor struct {
	name string
	// Label is what files and results call it where it uses a mesh.
	Label          string
	Stream         stream.Method
	NeedsSimplices bool
	// Traits says which guarantees it rules out.
	Traits []bound.Trait
	// mayDropMesh lets it go mesh-free where the mesh is unusable, or would cost more than it saves.
	mayDropMesh bool
}

// predictors lists every choice, the default first.
var predictors = []Predictor{
	{name: "auto", Label: "kriging", Stream: stream.Kriging, mayDropMesh: true},
	{name: "kriging", Label: "kriging", Stream: stream.Kriging},
	{
		name: "traversal", Label: "traversal", Stream: stream.Traversal, NeedsSimplices: true,
		Traits: []bound.Trait{bound.Traversal},
	},
}

// meshFree is what any choice comes to with no mesh: kriging along a line.
var meshFree = Predictor{Label: "mesh-free", Stream: stream.Kriging}

// PredictorNames lists the choices of predictor, the default first.
func PredictorNames() (names []string) {
	for _, p := range predictors {
		names = append(names, p.name)
	}
	return names
}

func predictorNamed(name string) (Predictor, error) {
	for _, p := range predictors {
		if p.name == name || name == "" {
			return p, nil
		}
	}
	return Predictor{}, fmt.Errorf("there is no predictor %q; choose one of %s",
		name, strings.Join(PredictorNames(), ", "))
}

// Check fails for a lossy field that the predictor cannot work on.
// A variable off the mesh passes in a file that has one, since it can go mesh-free.
func (p Predictor) Check(surveyed *survey.Survey, f *survey.Field) error {
	lacksSimplices := f.Site == nil && len(surveyed.Sites) == 0 || f.Site != nil && !f.Site.HasSimplices()
	if p.NeedsSimplices && lacksSimplices {
		return errNoSimplices(f)
	}
	return nil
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

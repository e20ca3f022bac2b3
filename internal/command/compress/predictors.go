package compress

import (
	"fmt"
	"strings"

	"meshz/internal/coding/stream"
)

// predictor is one of the user's choices of how to predict values.
type predictor struct {
	name string
	// label is what files and results call it where it uses a mesh.
	label          string
	method         stream.Method
	needsSimplices bool
	// mayDropMesh lets it go mesh-free where the mesh is unusable, or would cost more than it saves.
	mayDropMesh bool
}

// predictors lists every choice, the default first.
var predictors = []predictor{
	{name: "auto", label: "kriging", method: stream.Kriging, mayDropMesh: true},
	{name: "kriging", label: "kriging", method: stream.Kriging},
	{name: "traversal", label: "traversal", method: stream.Traversal, needsSimplices: true},
}

// meshFree is what any choice comes to with no mesh: kriging along a line.
var meshFree = predictor{label: "mesh-free", method: stream.Kriging}

// PredictorNames lists the choices of predictor, the default first.
func PredictorNames() (names []string) {
	for _, p := range predictors {
		names = append(names, p.name)
	}
	return names
}

func predictorNamed(name string) (predictor, error) {
	for _, p := range predictors {
		if p.name == name || name == "" {
			return p, nil
		}
	}
	return predictor{}, fmt.Errorf("there is no predictor %q; choose one of %s",
		name, strings.Join(PredictorNames(), ", "))
}

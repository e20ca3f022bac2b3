package method

import (
	"meshz/internal/coding/tuning"
	"meshz/internal/decide/survey"
	"meshz/internal/fieldio"
)

// Method is how the fields of one site are predicted.
type Method struct {
	Predictor Predictor
	Effort    tuning.Effort
	// Mesh is nil for the mesh-free predictor, and Domain unless a goal is measured over cells.
	Mesh   *Mesh
	Domain *fieldio.Domain
	// KeepsLayers cuts a field as it would be on its mesh, even with the mesh-free predictor.
	KeepsLayers bool
	SingleSteps bool
}

// WithoutMesh returns the same with the mesh-free predictor.
func (m Method) WithoutMesh() Method {
	m.Predictor, m.Mesh = meshFree, nil
	return m
}

// MayDropMesh reports whether it has a mesh that the user has not insisted on.
func (m Method) MayDropMesh() bool { return m.Mesh != nil && m.Predictor.mayDropMesh }

// Cut cuts a field into chunks.
func (m Method) Cut(f *survey.Field) *fieldio.Chunks {
	onMesh, meshFree := f.Axes, f.MeshFreeAxes()
	onMesh.JoinsSteps = m.Effort.Habits().JoinsSteps
	onMesh.SingleSteps = m.SingleSteps
	meshFree.JoinsSteps, meshFree.SingleSteps = onMesh.JoinsSteps, onMesh.SingleSteps
	if m.Mesh != nil || m.KeepsLayers {
		return fieldio.Cut(f, onMesh)
	}
	// Measuring over cells needs whole layers, even with no mesh to predict on.
	if m.Domain != nil {
		if chunks := fieldio.Cut(f, onMesh); chunks.Params.Allowed() {
			return chunks
		}
	}
	return fieldio.Cut(f, meshFree)
}

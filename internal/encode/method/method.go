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
}

// WithoutMesh returns the same with the mesh-free predictor.
func (m Method) WithoutMesh() Method {
	m.Predictor, m.Mesh = meshFree, nil
	return m
}

// MayDoWithoutMesh reports whether a copy of the mesh is so large beside its fields that they may do better without it.
func (m Method) MayDoWithoutMesh(payload, copyBytes int64) bool {
	const mostPayload = 8 // times the mesh: beyond that, the mesh is sure to pay
	return m.Predictor.mayDropMesh && mostPayload*copyBytes > payload
}

// Cut cuts a field into chunks.
func (m Method) Cut(f *survey.Field) *fieldio.Chunks {
	onMesh, meshFree := f.Axes, f.MeshFreeAxes()
	onMesh.JoinsSteps = m.Effort.Habits().JoinsSteps
	meshFree.JoinsSteps = onMesh.JoinsSteps
	if m.Mesh != nil {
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

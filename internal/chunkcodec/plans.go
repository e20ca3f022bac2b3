package chunkcodec

import (
	"meshz/codec/mesh"
	"meshz/internal/coding/stream"
	"meshz/internal/support/memory"
)

// Plans keeps the plans of the meshes used last, so that a batch builds each once. The zero value is ready.
type Plans struct {
	kept memory.Shared[planKey, *stream.Plan]
}

type planKey struct {
	hash   string
	points int
}

// The size of a plan is its number of points.
var roomForPlans = memory.Room{Items: 32, Size: 4 << 20, Regardless: 3}

// Get returns the plan for a mesh with some hash, and calls build if there is none.
func (p *Plans) Get(hash string, points int, build func() (*mesh.Mesh, error)) (*stream.Plan, error) {
	return p.kept.Get(planKey{hash, points}, points, roomForPlans, func() (*stream.Plan, error) {
		m, err := build()
		if err != nil {
			return nil, err
		}

		return stream.NewPlan(m)
	})
}

// MeshFree returns the plan that takes values to lie on a line, in the order in which they are stored.
func (p *Plans) MeshFree(points int) (*stream.Plan, error) {
	return p.Get("line", points, func() (*mesh.Mesh, error) {
		line := &mesh.Mesh{Points: make([][3]float64, points)}
		for i := range line.Points {
			line.Points[i][0] = float64(i)
		}

		return line, nil
	})
}

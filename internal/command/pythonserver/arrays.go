package pythonserver

import (
	"errors"
	"slices"

	"meshz/internal/arrays"
	"meshz/internal/coding/tuning"
	"meshz/internal/coding/wire"
	"meshz/internal/decide/config"
)

// meshTask comes with three float64 for each point, and then one more for each.
type meshTask struct {
	Key      string `json:"key"`
	Points   int    `json:"points"`
	OnSphere bool   `json:"on_sphere"`
	HasAreas bool   `json:"has_areas"`
}

func (s *Server) addMesh(t meshTask, data []byte) error {
	numbers := wire.View[float64](data)
	if len(numbers) != 4*t.Points {
		return errLength
	}

	points := make([][3]float64, t.Points)
	for i := range points {
		points[i] = [3]float64(numbers[3*i:])
	}

	if t.OnSphere {
		if err := arrays.OnSphere(points); err != nil {
			return err
		}
	}

	var areas []float64
	if t.HasAreas {
		areas = slices.Clone(numbers[3*t.Points:])
	}

	mesh, err := arrays.NewMesh(points, areas)
	if err == nil {
		s.meshes.Store(t.Key, mesh)
	}

	return err
}

var (
	errNoMesh = errors.New("the mesh was not sent first")
	errLength = errors.New("the values that were sent do not have their shape")
)

// encodeTask comes with the values of an array.
type encodeTask struct {
	Mesh  string       `json:"mesh"`
	Array arrays.Array `json:"array"`
	// Config has the bound as its default.
	Config string `json:"config"`
	Effort string `json:"effort"`
}

func (t encodeTask) run(mesh *arrays.Mesh, values []byte) (reply, error) {
	if mesh == nil {
		return reply{}, errNoMesh
	}

	c, err := config.Parse("the bound", []byte(t.Config))
	if err != nil {
		return reply{}, err
	}

	effort, err := tuning.EffortNamed(t.Effort)
	if err != nil {
		return reply{}, err
	}

	if len(values) != t.Array.Len()*t.Array.Size {
		return reply{}, errLength
	}

	coded, err := arrays.Encode(t.Array, values, mesh, c.Default, effort)
	return reply{values: coded}, err
}

// decodeTask comes with the bytes of an encoded array.
type decodeTask struct {
	Mesh string `json:"mesh"`
}

func (decodeTask) run(mesh *arrays.Mesh, data []byte, allocate func(int) []byte) (reply, error) {
	if mesh == nil {
		return reply{}, errNoMesh
	}

	coded, err := arrays.Parse(data, mesh)
	if err != nil {
		return reply{}, err
	}

	values := allocate(coded.Len() * coded.Size)
	return reply{coded.Array, values}, coded.Decode(values)
}

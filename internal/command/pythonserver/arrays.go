package pythonserver

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"meshz/internal/arrays"
	"meshz/internal/coding/tuning"
	"meshz/internal/coding/wire"
	"meshz/internal/decide/config"
	"meshz/internal/support/words"
)

// meshTask says that the shared file has three float64 for each point, and then perhaps one more for each.
type meshTask struct {
	Key      string `json:"key"`
	Points   int    `json:"points"`
	OnSphere bool   `json:"on_sphere"`
	HasAreas bool   `json:"has_areas"`
}

func (s *server) addMesh(t meshTask) error {
	data, err := s.shared.start(4 * 8 * t.Points)
	if err != nil {
		return err
	}

	numbers := wire.View[float64](data)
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

	s.meshes[t.Key], err = arrays.NewMesh(points, areas)
	return err
}

var errNoMesh = errors.New("the mesh was not sent first")

// encodeTask says that the shared file has the values of an array.
type encodeTask struct {
	Mesh  string       `json:"mesh"`
	Array arrays.Array `json:"array"`
	// Config has the bound as its default.
	Config string `json:"config"`
	Effort string `json:"effort"`
}

func (s *server) encode(t encodeTask) (reply, error) {
	if s.meshes[t.Mesh] == nil {
		return reply{}, errNoMesh
	}

	c, err := config.Parse("the bound", []byte(t.Config))
	if err != nil {
		return reply{}, err
	}

	effort := slices.Index(config.Efforts, t.Effort)
	if effort < 0 {
		return reply{}, fmt.Errorf("there is no effort %q; %s", t.Effort, words.Suggest(t.Effort, config.Efforts))
	}

	values, err := s.shared.start(t.Array.Len() * t.Array.Size)
	if err != nil {
		return reply{}, err
	}

	coded, err := arrays.Encode(t.Array, values, s.meshes[t.Mesh], c.Default, tuning.Effort(effort))
	if err != nil {
		return reply{}, err
	}

	out, err := s.shared.start(len(coded))
	return reply{Bytes: copy(out, coded)}, err
}

// decodeTask says that the shared file has the bytes of an encoded array.
type decodeTask struct {
	Mesh  string `json:"mesh"`
	Bytes int    `json:"bytes"`
}

func (s *server) decode(t decodeTask) (reply, error) {
	if s.meshes[t.Mesh] == nil {
		return reply{}, errNoMesh
	}

	data, err := s.shared.start(t.Bytes)
	if err != nil {
		return reply{}, err
	}

	coded, err := arrays.Parse(bytes.Clone(data), s.meshes[t.Mesh])
	if err != nil {
		return reply{}, err
	}

	values, err := s.shared.start(coded.Len() * coded.Size)
	if err != nil {
		return reply{}, err
	}

	return reply{Result: coded.Array, Bytes: len(values)}, coded.Decode(values)
}

// Package surveytest makes small synthetic files, and surveys them, for the tests of what comes after a survey.
package surveytest

import (
	"math/rand/v2"
	"testing"

	"meshz/codec/mesh"
	"meshz/internal/archive"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
	"meshz/internal/file/draft"
	"meshz/internal/file/paths"
	"meshz/internal/file/store"
	"meshz/internal/synthetic"
)

// Side is how many nodes the mesh of Plane has along each side, and Steps how many time steps the file has.
const Side, Steps = 40, 3

// Plane returns a UGRID file with a smooth field named "height", and its mesh.
func Plane() (*draft.File, *mesh.Mesh) { return PlaneWith(Steps) }

// PlaneWith is Plane with another number of steps.
func PlaneWith(steps int) (*draft.File, *mesh.Mesh) {
	random := rand.New(rand.NewPCG(1, 2))
	m := synthetic.Plane(Side, 0.3, random)

	var x, y, height []float64
	for _, point := range m.Points {
		x, y = append(x, point[0]), append(y, point[1])
	}

	for range steps {
		height = append(height, synthetic.Waves(m.Points, random, 20)...)
	}

	f := new(draft.File)
	f.Records("time", steps)
	f.Dimension("node", len(m.Points))
	f.Dimension("face", m.Len())
	f.Dimension("three", 3)
	draft.Add(f, "mesh", "", []int32{0}).
		With("cf_role", "mesh_topology").
		With("topology_dimension", 2.0).
		With("node_coordinates", "x y").
		With("face_node_connectivity", "faces")
	draft.Add(f, "x", "node", x)
	draft.Add(f, "y", "node", y)
	draft.Add(f, "faces", "face three", m.Simplices)
	draft.Add(f, "height", "time node", height).With("mesh", "mesh").With("location", "node")
	return f, m
}

// Write writes a file to a temporary folder, and returns its path.
func Write(t *testing.T, f *draft.File) string {
	t.Helper()
	path := paths.Join(t.TempDir(), "in.nc")
	Check(t, f.Write(path, store.CDF2))
	return path
}

// Of surveys a file with the text of a config.
func Of(t *testing.T, f *draft.File, rules string) *survey.Survey {
	t.Helper()
	c, err := config.Parse("rules", []byte(rules))
	Check(t, err)

	file, err := archive.Open(Write(t, f), archive.Options{})
	Check(t, err)
	t.Cleanup(func() { _ = file.Close() })

	s, err := survey.New(file, survey.Options{Config: c, WantCells: true})
	Check(t, err)
	t.Cleanup(s.Close)
	return s
}

// Check ends a test on an error.
func Check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

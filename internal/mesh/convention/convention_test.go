package convention

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"meshz/internal/file/draft"
	"meshz/internal/file/store"
	"meshz/internal/mesh/geometry"
)

func open(t *testing.T, f *draft.File) *store.File {
	t.Helper()
	path := filepath.Join(t.TempDir(), "a.nc")
	if err := f.Write(path, store.CDF2); err != nil {
		t.Fatal(err)
	}
	file, err := store.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	return file
}

func find(t *testing.T, file *store.File, hints Hints) *Findings {
	t.Helper()
	findings, err := Find(file, hints)
	if err != nil {
		t.Fatal(err)
	}
	return findings
}

// square has four nodes and two triangles, with a field on each. Its names are FVCOM's.
func square() *draft.File {
	f := new(draft.File)
	f.Records("time", 1)
	f.Dimension("node", 4)
	f.Dimension("face", 2)
	f.Dimension("three", 3)
	draft.Add(f, "lon", "node", []float64{10, 11, 11, 10}).With("units", "degrees_east")
	draft.Add(f, "lat", "node", []float64{50, 50, 51, 51}).With("units", "degrees_north")
	draft.Add(f, "zeta", "time node", []float32{1, 2, 3, 4})
	draft.Add(f, "u", "time face", []float32{1, 2})
	return f
}

func withTriangles(f *draft.File) *draft.File {
	draft.Add(f, "nv", "face three", []int32{1, 2, 3, 1, 3, 4})
	return f
}

func withTopology(f *draft.File) *draft.File {
	draft.Add(f, "mesh", "", []int32{0}).With("cf_role", "mesh_topology").
		With("node_coordinates", "lon lat").With("face_node_connectivity", "nv")
	return f
}

func TestTheMostExplicitConventionWins(t *testing.T) {
	none := func(string) bool { return false }
	declared := geometry.Declared{Name: "own", Coordinates: []string{"lon", "lat"}, OnNodes: none, OnCells: none}
	said := Hints{Meshes: []geometry.Declared{declared}}
	for _, c := range []struct {
		file  *draft.File
		hints Hints
		want  string
	}{
		{square(), Hints{}, "zeta: CF point 1; "},
		{withTriangles(square()), Hints{}, "zeta: FVCOM node 1; u: FVCOM face 1; "},
		{withTopology(withTriangles(square())), Hints{}, "zeta: UGRID node 1; u: UGRID face 1; "},
		{withTriangles(square()), said, "zeta: config node 1; u: FVCOM face 1; "},
	} {
		file := open(t, c.file)
		findings, got := find(t, file, c.hints), ""
		for _, name := range []string{"zeta", "u"} {
			if b, bound := findings.Bind(file.Find(name)); bound {
				got += fmt.Sprintf("%s: %s %s %d; ", name, b.Site.Convention, b.Site.Location, b.Axis)
			}
		}
		if got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestValuesOverruleTheUnitsOfAngles(t *testing.T) {
	for want, latitudes := range map[geometry.Angles][]float64{
		geometry.Degrees: {10, 60},
		geometry.Radians: {0.1, 1.5},
		"":               {5e6, 6e6},
	} {
		f := new(draft.File)
		f.Dimension("nCells", 2)
		draft.Add(f, "lonCell", "nCells", latitudes).With("units", "radians")
		draft.Add(f, "latCell", "nCells", latitudes).With("units", "radians")
		if got := find(t, open(t, f), Hints{}).Sites[0].Nodes.Angles; got != want {
			t.Errorf("%v are read as %q", latitudes, got)
		}
	}
}

func TestAnotherFileIsBoundByNameOrByAnUnambiguousLength(t *testing.T) {
	mesh := find(t, open(t, withTriangles(square())), Hints{})
	f := new(draft.File)
	f.Dimension("node", 5)
	f.Dimension("four", 4)
	draft.Add(f, "byLength", "four", make([]float32, 4))
	draft.Add(f, "ambiguous", "four four", make([]float32, 16))
	draft.Add(f, "misfit", "node", make([]float32, 5))
	other := open(t, f)
	if b, bound, _ := mesh.BindForeign(other.Find("byLength")); !bound || b.Site.Location != "node" {
		t.Error("a length that fits one site was not enough")
	}
	if _, bound, _ := mesh.BindForeign(other.Find("ambiguous")); bound {
		t.Error("one of two axes was picked")
	}
	if _, _, err := mesh.BindForeign(other.Find("misfit")); err == nil || !strings.Contains(err.Error(), "has 4") {
		t.Errorf("a mesh of another size gave %v", err)
	}
}

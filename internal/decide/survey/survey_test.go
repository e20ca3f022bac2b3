package survey

import (
	"math"
	"path/filepath"
	"testing"

	"meshz/internal/archive"
	"meshz/internal/decide/chunking"
	"meshz/internal/decide/config"
	"meshz/internal/file/draft"
	"meshz/internal/file/store"
)

const cells, steps = 600, 3

// wave returns values with fractions, from low to high.
func wave(n int, low, high float64) []float32 {
	values := make([]float32, n)
	for i := range values {
		values[i] = float32(low + (high-low)*(1+math.Sin(0.37*float64(i)))/2)
	}
	return values
}

// onMesh returns a file with a mesh and no fields.
func onMesh() *draft.File {
	f := new(draft.File)
	f.Records("Time", steps)
	f.Dimension("nCells", cells)
	draft.Add(f, "lonCell", "nCells", wave(cells, 0, 6))
	draft.Add(f, "latCell", "nCells", wave(cells, -1, 1))
	return f
}

func surveyOf(t *testing.T, f *draft.File, name, rules string) *Survey {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	path := filepath.Join(t.TempDir(), name)
	must(f.Write(path, store.CDF2))
	c, err := config.Parse("rules", []byte(rules))
	must(err)
	file, err := archive.Open(path, archive.Options{})
	must(err)
	t.Cleanup(func() { _ = file.Close() })
	s, err := New(file, Options{Config: c})
	must(err)
	t.Cleanup(s.Close)
	return s
}

func (s *Survey) field(name string) *Field { return s.Matching(config.Pattern(name))[0] }

func TestWhichRuleReachesWhichVariable(t *testing.T) {
	f := onMesh()
	for _, name := range []string{"temperature", "salinity", "thickness"} {
		draft.Add(f, name, "Time nCells", wave(steps*cells, 1, 30))
	}
	draft.Add(f, "areaCell", "nCells", wave(cells, 1, 2))
	draft.Add(f, "bottomDepth", "nCells", wave(cells, 1, 2))
	draft.Add(f, "mask", "nCells", make([]int32, cells))
	s := surveyOf(t, f, "a.nc", `
default: {rel: 0.5}
variables: {"*al*": {abs: 2}, "area*": {abs: 3}, bottomDepth: {abs: 4}, latCell: {abs: 5}, thickness: lossless}`)
	for name, want := range map[string]string{
		"temperature": "rel 0.5",
		"salinity":    "abs 2",
		"thickness":   "lossless",
		"areaCell":    "lossless", // a pattern does not reach geometry
		"bottomDepth": "abs 4",    // its name does
		"latCell":     "lossless", // unless the mesh is built from it
		"mask":        "lossless",
	} {
		field := s.field(name)
		if got := field.Parts[0].Goal.String(); got != want || (field.Reason(0) == "") != field.Lossy() {
			t.Errorf("%s gets %s, for the reason %q; want %s", name, got, field.Reason(0), want)
		}
	}
	if len(s.Warnings) != 1 {
		t.Errorf("the bound on latCell should be the one warning: %v", s.Warnings)
	}
}

func TestAxesOnAndOffTheMesh(t *testing.T) {
	f := onMesh()
	f.Dimension("levels", 4)
	f.Dimension("stations", 5000)
	draft.Add(f, "layered", "Time levels nCells", wave(steps*4*cells, 1, 2))
	draft.Add(f, "elsewhere", "Time stations levels", wave(steps*4*5000, 1, 2))
	s := surveyOf(t, f, "a.nc", "default: {rel: 0.5}")
	for name, want := range map[string]chunking.Axes{
		"layered":   {Point: 2, Span: 1, Points: cells, Time: 0, Part: -1},
		"elsewhere": {Point: 1, Span: 1, Time: 0, Part: -1},
	} {
		if got := s.field(name).Axes; got != want {
			t.Errorf("%s has %+v, want %+v", name, got, want)
		}
	}
}

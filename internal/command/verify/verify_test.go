package verify

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"meshz/internal/archive"
	"meshz/internal/command/session"
	"meshz/internal/file/draft"
	"meshz/internal/file/store"
)

// contents is what a test may spoil.
type contents struct {
	field     []float32
	latitudes []float64
}

func write(t *testing.T, spoil func(c contents), bound float64) string {
	const points = 100
	c := contents{make([]float32, points), make([]float64, points)}
	for i := range points {
		c.field[i] = 0.25 + float32(i)/10
		c.latitudes[i] = float64(i) / points
	}
	c.field[10], c.field[11], c.field[12] = 0, -999, float32(math.NaN())
	spoil(c)
	f := new(draft.File)
	f.Records("Time", 1)
	f.Dimension("nCells", points)
	draft.Add(f, "lonCell", "nCells", make([]float64, points))
	draft.Add(f, "latCell", "nCells", c.latitudes)
	field := draft.Add(f, "field", "Time nCells", c.field).With("_FillValue", float32(-999))
	if bound > 0 {
		field.With(archive.BoundAttribute, bound)
	}
	path := filepath.Join(t.TempDir(), "a.nc")
	if err := f.Write(path, store.CDF2); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEachBrokenPromiseIsNamed(t *testing.T) {
	original := write(t, func(contents) {}, 0)
	s, _ := session.New(session.Options{}) // there is no mesh file to fail on
	for _, c := range []struct {
		spoil func(c contents)
		want  string
	}{
		{func(c contents) { c.field[50] += 0.5 }, ""},
		{func(c contents) { c.field[50] += 0.51 }, "exceeds the bound"},
		{func(c contents) { c.field[10] = 0.3 }, "zeros have changed"},
		{func(c contents) { c.field[11] = -999.1 }, "zeros have changed"},
		{func(c contents) { c.field[12] = 1 }, "zeros have changed"},
		{func(c contents) { c.field[1] = 0 }, "have become fills"},
		{func(c contents) { c.field[99] += 0.1 }, "left the original's range"},
		{func(c contents) { c.latitudes[5] += 1e-15 }, "latCell: its values differ"},
	} {
		result, err := Against(t.Context(), s, original, session.Job{Input: write(t, c.spoil, 0.5)})
		if err != nil {
			t.Fatal(err)
		}
		passed := result.Status == session.Verified
		if passed != (c.want == "") || !strings.Contains(result.Error, c.want) {
			t.Errorf("got %s %q, want %q", result.Status, result.Error, c.want)
		}
	}
}

func TestAnotherCompressorsErrorsAreOnlyMeasured(t *testing.T) {
	original := write(t, func(contents) {}, 0)
	other := write(t, func(c contents) { c.field[50] += 2 }, 0)
	s, _ := session.New(session.Options{})
	result, err := Against(t.Context(), s, original, session.Job{Input: other})
	if err != nil || result.Status != session.Verified || len(result.Warnings) != 1 {
		t.Fatalf("got %+v, %v", result, err)
	}
	if got := *result.Variables[2].MaxError; got != 2 {
		t.Errorf("the largest error is %v", got)
	}
}

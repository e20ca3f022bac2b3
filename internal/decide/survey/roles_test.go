package survey

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"meshz/internal/coding/quantize"
	"meshz/internal/file/draft"
	"meshz/internal/file/tree"
)

const levels = 6

func generate(n int, value func(i int) float64) []float32 {
	values := make([]float32, n)
	for i := range values {
		values[i] = float32(value(i))
	}
	return values
}

func expectReasons(t *testing.T, f *draft.File, want map[string]string) *Survey {
	t.Helper()
	s := surveyOf(t, f, "a.nc", "default: {rel: 1e-3}")
	for name, reason := range want {
		if got := s.field(name).Reason(0); got != reason {
			t.Errorf("%s is exact for the reason %q, want %q", name, got, reason)
		}
	}
	return s
}

func TestRolesBesideFieldsThatVaryInTime(t *testing.T) {
	f := onMesh()
	f.Dimension("levels", levels)
	f.Dimension("three", 3)
	static, changing := wave(cells, 1, 2), wave(steps*cells, 1, 2)
	layered := wave(steps*cells*levels, 1, 2)
	sinking := generate(len(layered), func(i int) float64 { return -10*float64(i%levels) - float64(layered[i]) })
	mixed := generate(steps*cells*3, func(i int) float64 { return math.Pow(1e3, float64(i%3)) * float64(layered[i]) })
	counts := generate(steps*cells, func(i int) float64 { return float64(i % 7) })

	draft.Add(f, "q", "Time nCells levels", layered).With("cell_measures", "volume: referred")
	draft.Add(f, "referred", "Time nCells", changing)
	draft.Add(f, "y", "Time nCells", changing).With("units", "kg kg-1")
	draft.Add(f, "tagged", "Time nCells", changing).With("axis", "TYX")
	draft.Add(f, "lat", "Time nCells", wave(steps*cells, 100, 900)).
		With("long_name", "latent heat").With("units", "W m-2")
	draft.Add(f, "huge", "Time nCells", wave(steps*cells, 1e12, 2e12))
	draft.Add(f, "unknown", "nCells", static)
	draft.Add(f, "east", "Time nCells", changing).With("units", "degrees_east")
	draft.Add(f, "onset", "Time nCells", changing).With("units", "days since 2000-01-01")
	draft.Add(f, "midpoints", "Time nCells levels", sinking).With("units", "m")
	draft.Add(f, "zb", "Time nCells", changing).With("long_name", "bed level")
	draft.Add(f, "state", "Time nCells", counts)
	draft.Add(f, "summary", "Time nCells three", mixed)
	draft.Add(f, "remapWeights", "nCells", static)
	s := expectReasons(t, f, map[string]string{
		"q":            "",
		"y":            "",
		"tagged":       "",
		"lat":          "",
		"huge":         "",
		"referred":     "named in cell_measures",
		"unknown":      "static, with no sign of being a field",
		"east":         "coordinate",
		"onset":        "time",
		"midpoints":    "heights of levels",
		"zb":           "bed",
		"state":        "whole numbers",
		"summary":      "table of several quantities",
		"remapWeights": "named like geometry",
	})
	if names, bytes := s.InDoubt(); !slices.Equal(names, []string{"unknown"}) || bytes != 4*cells {
		t.Errorf("in doubt: %v, of %d bytes", names, bytes)
	}
}

func TestRolesInAFileWithNoTime(t *testing.T) {
	f := onMesh()
	draft.Add(f, "q", "nCells", wave(cells, 1, 2)).With("units", "W m-2")
	draft.Add(f, "pressure", "nCells", wave(cells, 1, 2))
	draft.Add(f, "S", "nCells", wave(cells, 1, 2))
	draft.Add(f, "dx", "nCells", wave(cells, 1, 2)).With("units", "m")
	expectReasons(t, f, map[string]string{
		"q":        "",
		"pressure": "",
		"S":        "static, with no sign of being a field",
		"dx":       "named like geometry",
	})
}

func TestMarkersRepeatFarFromTheRest(t *testing.T) {
	for _, c := range []struct{ extra, want []float64 }{
		{nil, nil},
		{[]float64{-9999, -9999}, []float64{-9999}},
		{[]float64{-9999, -9999, -888, -888, 1e20, 1e20}, []float64{-9999, -888, 1e20}},
		{[]float64{-99, -99}, []float64{-99}}, // near, but customary
		{[]float64{-60, -60}, nil},
		{[]float64{5000}, nil}, // once is an outlier
	} {
		values := wave(cells, 1, 30)
		for i, x := range c.extra {
			values[50*i] = float32(x)
		}
		census := quantize.NewFills[float32](quantize.Missing{}).Census(values)
		same := func(a, b float64) bool { return float32(a) == float32(b) }
		if got := Markers(census); !slices.EqualFunc(got, c.want, same) {
			t.Errorf("with %v the markers are %v, want %v", c.extra, got, c.want)
		}
	}
}

func TestDeclaredMissingValues(t *testing.T) {
	f := onMesh()
	add := func(name string) draft.Variable { return draft.Add(f, name, "nCells", make([]float64, cells)) }
	add("dry").With("dry_Value", -7.5)
	add("widened").With("_FillValue", -999.9)
	add("limited").With("valid_range", []float64{0, 40})
	add("floored").With("valid_min", 1.0)
	s := surveyOf(t, f, "a.nc", "default: {rel: 1e-3}")
	for name, missing := range map[string]float64{
		"dry": -7.5, "widened": float64(float32(-999.9)), "limited": 40.5, "floored": 0.5,
	} {
		isOrdinary := s.field(name).Missing(0).Test(8)
		if isOrdinary(missing) || !isOrdinary(20) {
			t.Errorf("in %s, %v should be missing and 20 should not", name, missing)
		}
	}
}

func TestSignsOfARestartFile(t *testing.T) {
	plain := new(tree.Object)
	for path, want := range map[string]bool{
		"run.mpaso.rst.0001-01-01_00000.nc":  true,
		"case.elm.r.0002-01-01-00000.nc":     true,
		"case.eam.rh0.0002-01-01-00000.nc":   true,
		"hotstart_it=100.nc":                 true,
		"fort.67.nc":                         true,
		"model_20010101_000000_rst.nc":       true,
		"fesom.1950.oce.restart/temp.nc":     true,
		"archive/rest/0002-01-01-00000/a.nc": true,
		"case.scream.r.INSTANT.ndays_x5.nc":  true,
		"case.daily.rhist.AVERAGE.0003.nc":   true,
		"era.r.nc":                           false,
		"case.eam.h0.0002-01.nc":             false,
		"fort.63.nc":                         false,
		"forest/first.nc":                    false,
		"hot_days.nc":                        false,
	} {
		if got := restartSign(filepath.Join(string(os.PathSeparator), "data", path), plain) != ""; got != want {
			t.Errorf("%s is taken for a restart file: %v", path, got)
		}
	}
	for _, c := range []struct{ name, text, want string }{
		{"title", "CLM Restart information", ReasonRestart},
		{"product", "model-restart", ReasonRestart},
		{"kind", "history_restart", ReasonRestart},
		{"comment", "This is a restart file for the ocean", ReasonRestart},
		{"is_restart", "true", ReasonRestart},
		{"is_restart", "false", ""},
		{"title", "run from a restart", ""},
		{"product", "model-output", ""},
		{"history", "ncks restart file", ""},
		{"start_type", "restart", ""},
		{"config_do_restart", "YES", ""},
		{"config_restart_timestamp_name", "restart", ""},
		{"source", "ocean.restart.nc", ""},
	} {
		f, want := onMesh(), c.want
		f.Attribute(c.name, c.text)
		draft.Add(f, "temperature", "Time nCells", wave(steps*cells, 1, 30))
		expectReasons(t, f, map[string]string{"temperature": want})
	}
}

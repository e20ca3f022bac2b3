package test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"meshz/internal/command/session"
)

// agreesWithDryRun compresses a file in place, and returns the dry run's size over the real one.
func (f *folder) agreesWithDryRun(line string, more ...string) float64 {
	f.Helper()
	planned, done := f.result("compress --in-place -n "+line, more...), f.result("compress --in-place "+line, more...)
	areAlike := func(a, b session.Variable) bool {
		return a.Name == b.Name && a.Predictor == b.Predictor && a.Reason == b.Reason && slices.Equal(a.Facts, b.Facts)
	}

	if !slices.EqualFunc(planned.Variables, done.Variables, areAlike) || planned.MeshBytes != done.MeshBytes {
		f.Errorf("the dry run says\n%+v\nand the run\n%+v", planned, done)
	}

	return float64(planned.BytesAfter) / float64(done.BytesAfter)
}

func TestADryRunDecidesAsTheRunDoes(t *testing.T) {
	for name, line := range map[string][2]string{
		"too small for its mesh": {"--cells 700 --levels 6 --steps 1", ""},
		"compact":                {"--cells 5000 --levels 6 --steps 2", "--compact --conserve"},
		"known by excerpts":      {"--cells 20000 --levels 20 --steps 6", ""},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFolder(t)
			f.meshz("sample -o a.nc " + line[0])
			if share := f.agreesWithDryRun("--rel 1e-3 a.nc " + line[1]); math.Abs(share-1) > 0.1 {
				t.Errorf("the estimate is %.2f of the size", share)
			}
		})
	}
}

func TestADryRunOnRealFiles(t *testing.T) {
	long(t)
	eachRow(t, "SOURCES.tsv", func(f *folder, row []string) {
		if name := filepath.Base(row[0]); row[2] != "ADF" && row[2] != "XML" {
			f.copy(f.shared(row[0]), name)
			f.agreesWithDryRun("--rel 1e-3", append(f.meshFlag(row[1]), name)...)
		}
	})
}

const ordered = `
import netCDF4, numpy as np
with netCDF4.Dataset("a.nc", "a") as f:
    def put(name, values, **attributes):
        f.createVariable(name, "f4", ("Time", "nCells"))[:] = values
        f[name].setncatts(attributes)
    wave = f["ssh"][:]
    depth = np.clip(5000 * np.sin(f["latCell"][:]), 0.5, None) * (1 + 0.01 * wave)
    put("total_depth", depth, units="m")
    put("hmax", np.minimum(3 + wave, 0.7 * depth), units="m", long_name="maximum wave height")
    for level in range(40):
        put(f"heat_{level}", wave + 0.02 * level, units="J")
`

func TestKeepingAnOrderStaysCheap(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.run(python, "-c", ordered)
	r := f.roundTrip("a.nc", "--rel 1e-3")
	if bound := *f.variable(r, "total_depth").Bound; bound < 1 {
		t.Errorf("a depth of thousands has the bound %g", bound)
	}

	if warnings := strings.Join(r.Warnings, ""); !strings.Contains(warnings, "hmax: it never exceeds total_depth") {
		t.Errorf("the order is dropped with no word: %s", warnings)
	}

	facts := f.variable(r, "heat_0").Facts
	if !slices.Contains(facts, "order: at most heat_1") || len(facts) > 5 {
		t.Errorf("it is not compared with just the nearest few: %v", facts)
	}

	// The remedy that the warning gives.
	f.write("same.yaml", []byte("variables: {hmax: {abs: 0.1}, total_depth: {abs: 0.1}}"))
	v := f.variable(f.roundTrip("a.nc", "--config same.yaml"), "hmax")
	if !slices.Contains(v.Facts, "order: at most total_depth") {
		t.Errorf("with one bound it has %v", v.Facts)
	}
}

const minAndMax = `
import netCDF4, numpy as np
with netCDF4.Dataset("a.nc", "a") as f:
    wave, levels = f["ssh"][:], 30.0 ** -np.arange(6)
    for name, kind, values in [
        ("t_min", "f4", wave), ("t_max", "f4", wave + 1e-3), ("h_min", "f4", 9 + wave), ("h_max", "f8", 9.001 + wave),
        ("q_min", "f4", (5 + wave[..., None]) * levels), ("q_max", "f4", (5.0001 + wave[..., None]) * levels),
    ]:
        f.createVariable(name, kind, ("Time", "nCells", "nVertLevels")[: values.ndim])[:] = values
        f[name].units = {"t": "K", "h": "J", "q": "kg"}[name[0]]
`

func TestAnOrderIsKeptOrItsLossIsTold(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.run(python, "-c", minAndMax)
	f.write("exact.yaml", []byte("{default: {rel: 0.01}, variables: {t_max: lossless}}"))
	f.expect(0, says("t_min: it never exceeds t_max", "h_min: it never exceeds h_max"),
		words("compress --config exact.yaml -o c.nc a.nc")...)

	f.write("suggested.yaml", []byte(f.meshz("suggest a.nc")))
	for flags, name := range map[string]string{"--rel 0.01 --per-level": "t", "--config suggested.yaml": "q"} {
		v := f.variable(f.roundTrip("a.nc", flags), name+"_min")
		if !slices.Contains(v.Facts, "order: at most "+name+"_max") {
			t.Errorf("with %s, %s has %v", flags, v.Name, v.Facts)
		}
	}
}

func TestADryRunRefusesWhatTheRunWould(t *testing.T) {
	f := newFolder(t)
	f.must(os.Mkdir(f.path("in"), 0o755))
	f.sample("in/a.nc")
	f.write("taken.nc", nil)
	f.write("typo.yaml", []byte("{default: {rel: 0.01}, variables: {temprature: lossless}}"))
	for flags, cause := range map[string]string{
		"--rel 0.01 -o in/a.nc":         "the input itself",
		"--rel 0.01 -o taken.nc":        "--force",
		"--rel 0.01 -o nowhere/c.nc":    "create its folder",
		"--config typo.yaml --in-place": "temprature",
	} {
		f.expect(1, says(cause), words("compress -n in/a.nc "+flags)...)
	}

	f.meshz("compress -n --rel 0.01 -o out in")
	if _, err := os.Stat(f.path("out")); err == nil {
		t.Error("a dry run has made a folder")
	}

	f.meshz("compress --rel 0.01 -o out in")
	f.expect(0, says("already there"), words("compress -n --rel 0.01 -o out in")...)
}

const oneLoudStep = `
import netCDF4, numpy as np
with netCDF4.Dataset("a.nc", "a") as f:
    f.createDimension("time", 600)
    values = np.cos(np.arange(600))[:, None, None] * f["temperature"][0].filled(1)
    values[1] *= 8
    f.createVariable("loud", "f4", ("time", "nCells", "nVertLevels"))[:] = values
`

func TestADryRunTakesAFloorFromTheWholeRange(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc", "--levels", "21", "--format", "NetCDF-4")
	f.run(python, "-c", oneLoudStep)
	f.write("floor.yaml", []byte("variables: {loud: {psnr: 60}}"))
	planned := *f.variable(f.result("compress -n --config floor.yaml a.nc"), "loud").Bound
	done := *f.variable(f.result("compress -o c.nc --config floor.yaml a.nc"), "loud").Bound
	if planned < done/2 || planned > 2*done {
		t.Errorf("the dry run has the bound %g, and the run %g", planned, done)
	}
}

func TestWeightsFromAMeshThatWasOnlyFoundAreToldOf(t *testing.T) {
	f := newFolder(t)
	f.sample("whole.nc", "--cells", "3000", "--steps", "8")
	f.must(os.Mkdir(f.path("run"), 0o755))
	f.split("whole.nc", "run/history.nc", "run/mesh.nc")
	f.expect(0, says("conserved with the areas of"), words("compress --rel 1e-4 --conserve -o c.nc run/history.nc")...)
	f.sample("other.nc", "--cells", "3000")
	f.run("ncap2", "-O", "-s", "latCell=0.9*latCell", "other.nc", "other.nc")
	f.expect(0, says("other weights than other.nc"), words("verify --mesh other.nc run/history.nc c.nc")...)
}

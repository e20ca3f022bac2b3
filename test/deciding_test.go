package test

import (
	"math"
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

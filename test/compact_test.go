package test

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"

	"meshz/internal/archive"
	"meshz/internal/command/session"
)

// thereAndBackCompact converts a copy of a file in place, and reads it through the plugin on the way.
func (f *folder) thereAndBackCompact(file string, mesh ...string) {
	f.copy(file, "place.nc")
	f.meshz("compress --in-place --compact --rel 1e-3 place.nc", mesh...)
	f.meshz("verify", append(mesh, file, "place.nc")...)
	f.copy("place.nc", "small.nc")
	f.meshz("restore --in-place place.nc")
	f.run("check.py", file, "place.nc")
	f.withPlugin().run("readers.py", "everything", "", "small.nc", "place.nc")
}

func TestCompactGoesThereAndBack(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc", "--cells", "3000")
	f.thereAndBackCompact("a.nc")

	plain := f.expect(0, says("Its bytes", "--compact"), words("compress --rel 1e-3 -o plain.nc a.nc")...)
	small := f.result("compress --rel 1e-3 --compact -o c.nc a.nc")
	if before := f.result("info plain.nc").Breakdown; 2*small.Breakdown.Exact > before.Exact {
		t.Errorf("exact variables take %d bytes, where deflate gives\n%s", small.Breakdown.Exact, plain.stdout)
	}
	planned := f.result("compress --rel 1e-3 --compact --dry-run -o d.nc a.nc")
	if ratio := float64(planned.BytesAfter) / float64(small.BytesAfter); math.Abs(ratio-1) > 0.2 {
		t.Errorf("%d bytes were estimated for %d", planned.BytesAfter, small.BytesAfter)
	}
	f.expect(1, says("filter layout"), words("compress --rel 1e-3 --compact --layout opaque -o d.nc a.nc")...)
}

func TestCompactSurvivesEditsAndCopies(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.meshz("compress --rel 1e-3 --compact -o c.nc a.nc")
	f.meshz("restore -o r.nc c.nc")
	p := f.withPlugin()
	p.run("nccopy", "c.nc", "copy.nc")
	f.meshz("restore -o copied.nc copy.nc")
	p.run("readers.py", "everything", "", "copied.nc", "r.nc")

	p.run("ncrename", "-h", "-v", "lonCell,x", "c.nc")
	f.meshz("restore -o renamed.nc c.nc")
	f.run("ncrename", "-h", "-v", "x,lonCell", "renamed.nc")
	p.run("readers.py", "everything", "", "renamed.nc", "r.nc")
}

func TestDamageToACompactVariableIsNamedAndContained(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.meshz("compress --rel 1e-3 --compact -o c.nc a.nc")
	f.meshz("restore -o r.nc c.nc")

	file := f.read("c.nc")
	file[f.placeOfCompact("c.nc", "/cellsOnEdge")+20] ^= 1
	f.write("c.nc", file)
	o := f.expect(1, says("cellsOnEdge"), words("verify c.nc")...)
	if strings.Contains(o.stderr, "temperature") {
		t.Errorf("an intact variable is named: %s", o.stderr)
	}
	f.try(words("restore --salvage -o saved.nc c.nc")...)
	f.sameOutput("r.nc", "saved.nc", "ncks", "-H", "-C", "--trd", "-v", "temperature")
}

// placeOfCompact returns where in a file the stream of a compact variable starts.
func (f *folder) placeOfCompact(name, variable string) int {
	file, err := archive.Open(f.path(name), archive.Options{})
	f.must(err)
	defer file.Close()
	stream, err := file.ReadBlob(file.Manifest.Compact[variable].Stream)
	f.must(err)
	return bytes.Index(f.read(name), stream)
}

func TestLinkedFilesHoldTheirMeshOnce(t *testing.T) {
	f := newFolder(t)
	f.sample("mesh.nc", "--cells", "5000")
	for month := range 10 {
		name := fmt.Sprintf("run/%d.nc", month)
		f.copy("mesh.nc", name)
		f.run("ncap2", "-O", "-h", "-s", fmt.Sprintf("temperature=temperature+%d*salinity", month), name, name)
	}
	lines := f.meshz("compress --json --rel 1e-3 --compact --mesh mesh.nc --link-mesh -o small run")
	results := decodeLines[session.Result](f, lines)
	for _, r := range results[:10] {
		if b := r.Breakdown; 10*(b.Exact+b.Mesh) > b.Lossy+b.Headers {
			t.Errorf("%s has more than its fields and headers: %+v", r.File, b)
		}
	}
	f.meshz("restore -o r.nc small/3.nc")
	f.run("check.py", "run/3.nc", "r.nc")
	f.withPlugin().run("readers.py", "everything", "", "small/3.nc", "r.nc")

	f.run("mv", "mesh.nc", "moved.nc")
	f.expect(1, says("mesh.nc", "--mesh"), words("restore -o lost.nc small/3.nc")...)
	f.meshz("restore --mesh moved.nc -o found.nc small/3.nc")
	f.run("check.py", "run/3.nc", "found.nc")
}

const packTemperature = `
import netCDF4
with netCDF4.Dataset("a.nc", "a") as file:
    packed = file.createVariable("packed", "i2", file["temperature"].dimensions, fill_value=-32768)
    packed.setncatts({"scale_factor": 0.002, "add_offset": 10.0, "units": "degC"})
    packed[...] = file["temperature"][...]
`

func TestPackedIntegersAreLossyOnlyOnRequest(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.run(python, "-c", packTemperature)
	exact := f.variable(f.roundTrip("a.nc", "--abs 0.05"), "packed")
	compact := f.variable(f.roundTrip("a.nc", "--abs 0.05 --compact"), "packed")
	lossy := f.variable(f.roundTrip("a.nc", "--abs 0.05 --lossy-packed"), "packed")
	if exact.Lossy || compact.Lossy || !lossy.Lossy || *lossy.Bound > 0.05 {
		t.Fatalf("%+v\n%+v\n%+v", exact, compact, lossy)
	}
	if compact.BytesAfter >= exact.BytesAfter || 2*lossy.BytesAfter > compact.BytesAfter {
		t.Errorf("%d bytes deflated, %d compact and %d lossy", exact.BytesAfter, compact.BytesAfter, lossy.BytesAfter)
	}
	f.withPlugin().run("readers.py", "everything", "", "c.nc", "r.nc")
}

func TestTheDefaultFillOfUnsignedIntegersStaysMissing(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc", "--format", "CDF-5")
	f.run(python, "-c", `
import netCDF4, numpy
with netCDF4.Dataset("a.nc", "a") as file:
    level = file.createVariable("level", "u2", file["ssh"].dimensions)
    level[...] = numpy.minimum(63000 + 3000 * numpy.sin(numpy.arange(1400) / 50), 65535).reshape(2, 700)
    level.scale_factor = 0.01`)
	packed := readAll(f.path("a.nc"))["level"]
	if !f.variable(f.roundTrip("a.nc", "--rel 1e-2 --lossy-packed"), "level").Lossy {
		t.Error("it is exact")
	}
	for i, x := range readAll(f.path("r.nc"))["level"] {
		if (x == math.MaxUint16) != (packed[i] == math.MaxUint16) {
			t.Fatalf("%g has become %g", packed[i], x)
		}
	}
}

func TestDirectionsOfEdgesAreUsedWhereverTheMeshIs(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc", "--cells", "3000", "--levels", "30")
	f.run("ncrename", "-h", "-v", "normalVelocity,flow", "a.nc")
	f.run("ncks", "-h", "-v", "flow", "a.nc", "history.nc")
	f.run("ncks", "-h", "-x", "-v", "cellsOnEdge,angleEdge", "a.nc", "blind.nc")
	size := func(file, flags string, mesh ...string) int64 {
		return f.variable(f.roundTrip(file, "--rel 1e-3 --predictor kriging "+flags, mesh...), "flow").BytesAfter
	}
	scalar := size("blind.nc", "")
	for holding, bytes := range map[string]int64{
		"in file":  size("a.nc", ""),
		"embedded": size("history.nc", "", "--mesh", "a.nc"),
		"linked":   size("history.nc", "--link-mesh", "--mesh", "a.nc"),
	} {
		if 3*bytes > 2*scalar {
			t.Errorf("%s: %d bytes with directions, and %d without", holding, bytes, scalar)
		}
	}
}

func TestDirectionsAreLeftOutOfACopyWhereTheyDoNotPay(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc", "--cells", "3000", "--levels", "1", "--steps", "1")
	f.run("ncks", "-h", "-v", "normalVelocity", "a.nc", "history.nc")
	f.run("ncks", "-h", "-x", "-v", "cellsOnEdge,angleEdge", "a.nc", "blind.nc")
	const flags = "--rel 1e-2 --predictor kriging"
	with := f.roundTrip("history.nc", flags, "--mesh", "a.nc")
	without := f.roundTrip("history.nc", flags, "--mesh", "blind.nc")
	if with.MeshBytes != without.MeshBytes {
		t.Errorf("the copy takes %d bytes, and the positions alone %d", with.MeshBytes, without.MeshBytes)
	}
}

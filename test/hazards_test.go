package test

import (
	"bytes"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"
)

// hazard writes a file from hazards.py as a.nc, and round-trips it in place in both layouts, with its header intact.
func (f *folder) hazard(args ...string) {
	f.Helper()
	f.run(append([]string{"hazards.py", args[0], "a.nc"}, args[1:]...)...)
	for _, layout := range layouts {
		f.copy("a.nc", "b.nc")
		f.meshz("compress --rel 1e-3 --in-place b.nc --layout " + layout)
		f.run("ncdump", "-h", "b.nc")
		f.meshz("restore --in-place --no-provenance b.nc")
		f.sameHeader("a.nc", "b.nc")
	}
}

func TestSpecialValues(t *testing.T) {
	f := newFolder(t)
	f.hazard("values")
	result := f.roundTrip("a.nc", "--rel 1e-3")
	for _, name := range []string{
		"nan", "inf", "widened", "larger", "default", "zero", "declared", "missing", "bigEndian", "scaled",
	} {
		if v := f.variable(result, name); math.Abs(*v.Bound-2e-3) > 1e-3 || v.Ratio < 8 {
			t.Errorf("%s has a bound of %g and a ratio of %g", name, *v.Bound, v.Ratio)
		}
	}
	for _, name := range []string{"constant", "allFill", "allZero"} {
		if v := f.variable(result, name); v.BytesAfter > 64 {
			t.Errorf("%s takes %d bytes", name, v.BytesAfter)
		}
	}
	if f.variable(result, "packed").Lossy || f.variable(result, "areaCell").Lossy {
		t.Error("integers or geometry are lossy")
	}
	f.roundTrip("a.nc", "--abs 0.01 --predictor traversal")
	if v := f.variable(f.result("verify a.nc c.nc"), "scaled"); *v.MaxError > 0.01 || *v.MaxError < 0.005 {
		t.Errorf("a reader sees an error of %g", *v.MaxError)
	}
}

func TestShapes(t *testing.T) {
	for _, container := range []string{"NETCDF4", "NETCDF4_CLASSIC", "NETCDF3_64BIT_OFFSET"} {
		t.Run(container, func(t *testing.T) {
			f := newFolder(t)
			f.hazard("shapes", container)
			result := f.roundTrip("a.nc", "--rel 1e-3")
			for _, name := range []string{"first", "middle", "last", "ones"} {
				if v := f.variable(result, name); v.Location != "cell" || v.Ratio < 30 {
					t.Errorf("%+v", v)
				}
			}
			if f.variable(result, "lookAlike").Location != "" || result.Ratio < 3 {
				t.Errorf("an axis was taken for the mesh's by its length, or the file is bloated: %+v", result)
			}
			f.write("all.yaml",
				[]byte("variables: {seventeen: {abs: 0.1}, single: {rel: 0.1}, noRecords: {abs: 1}, scalar: {abs: 1}}"))
			f.roundTrip("a.nc", "--config all.yaml")
		})
	}
}

func TestAxesOfEqualLengthAndTheDateLineAndThePole(t *testing.T) {
	f := newFolder(t)
	f.hazard("square")
	f.meshz("compress --rel 1e-3 -o c.nc a.nc")
	f.expect(0, says("field:_Filter = \"50266,1,8,0,64,64,1,"), "ncdump", "-hs", "c.nc")
}

func TestAPeriodicPlaneHasNoSeam(t *testing.T) {
	f := newFolder(t)
	f.hazard("periodic")
	if v := f.variable(f.roundTrip("a.nc", "--rel 1e-3 --predictor traversal"), "field"); v.Ratio < 9 {
		t.Errorf("the ratio is %g", v.Ratio)
	}
}

func TestNetCDFStructure(t *testing.T) {
	f := newFolder(t)
	f.hazard("structure")
	result := f.roundTrip("a.nc", "--rel 1e-3")
	if !f.variable(result, "field").Lossy || !f.variable(result, `inner/deeper/a "b" <script> 温度`).Lossy {
		t.Errorf("%+v", result)
	}
	f.run("hazards.py", "append", "r.nc")
	f.roundTrip("a.nc", "--abs 0")
	f.sameOutput("a.nc", "r.nc", "ncdump", "-s")
}

func TestClassicOddities(t *testing.T) {
	f := newFolder(t)
	f.hazard("classic")
	v := f.variable(f.roundTrip("a.nc", "--rel 1e-3"), "field")
	if *v.Bound > 0.01 || !bytes.Contains(f.read("r.nc"), []byte("\x0d_NCProperties")) {
		t.Errorf("a fill of another type was not seen, or an attribute was lost: %+v", v)
	}
}

func TestPlainHDF5(t *testing.T) {
	f := newFolder(t)
	f.run("hazards.py", "plain", "a.h5")
	f.write("lossless.yaml", []byte("default: lossless"))
	places := regexp.MustCompile(`(?m)^\s*(OFFSET|SIZE) .*$|(DATASET|GROUP) \d+|^HDF5 .*`)
	dump := func(file string, flags ...string) string {
		return places.ReplaceAllString(f.try(append(append([]string{"h5dump", "-p"}, flags...), file)...).stdout, "")
	}
	// Even with -A, h5dump prints the values of a field that an attribute refers to.
	structure := func(file string) string {
		return regexp.MustCompile(`(?m)^ {15}\(\d+,\d+\):.*\n`).ReplaceAllString(dump(file, "-A"), "")
	}
	for _, layout := range layouts {
		f.copy("a.h5", "b.h5")
		r := f.result("compress --rel 1e-3 --in-place b.h5 --layout " + layout)
		if !f.variable(r, "data/field").Lossy || f.variable(r, "coordinates").Lossy {
			t.Errorf("%+v", r)
		}
		f.meshz("restore -f -o r.h5 b.h5")
		f.run("check.py", "a.h5", "r.h5")
		f.meshz("restore --in-place --no-provenance b.h5")
		want, got := structure("a.h5"), structure("b.h5")
		if got != want || !bytes.HasPrefix(f.read("b.h5"), []byte("a user block")) {
			t.Fatalf("the structure differs:\n%s\n%s", want, got)
		}
	}
	f.meshz("compress --config lossless.yaml -o c.h5 a.h5")
	f.meshz("restore -f -o r.h5 c.h5")
	differences := f.run("h5diff", "a.h5", "r.h5")
	if strings.Contains(differences, "differences found") || dump("a.h5") != dump("r.h5") {
		t.Errorf("a lossless round trip differs: %s", differences)
	}
}

func TestAFilterThatIsNotInstalled(t *testing.T) {
	f := newFolder(t)
	f.run("hazards.py", "unknown_filter", "a.h5")
	r := f.roundTrip("a.h5", "--rel 1e-3")
	if f.variable(r, "sealed").Lossy || !strings.Contains(r.Warnings[0], "filter 32000 is not installed") {
		t.Errorf("%+v", r)
	}
	f.meshz("compress --rel 1e-3 --in-place a.h5")
}

func TestRestartFilesStayExact(t *testing.T) {
	f := newFolder(t)
	for _, name := range []string{"mpaso.rst.0001-01-01.nc", "restart.nc"} {
		f.sample(name)
		if r := f.roundTrip(name, "--rel 1e-3"); !strings.Contains(r.Warnings[0], "--lossy-restarts") {
			t.Error(r.Warnings)
		}
		f.sameBytes(name, "r.nc")
	}
	if !f.variable(f.roundTrip("restart.nc", "--rel 1e-3 --lossy-restarts"), "ssh").Lossy {
		t.Error("the flag has no effect")
	}
}

func TestBadInputsAreRefusedAndUntouched(t *testing.T) {
	f := newFolder(t)
	f.sample("classic.nc")
	f.sample("modern.nc", "--format", "NetCDF-4")
	f.run("hazards.py", "deep", "deep.h5")
	classic, modern := f.read("classic.nc"), f.read("modern.nc")
	for cause, data := range map[string][]byte{
		"is truncated: its header": classic[:len(classic)-1], "header is damaged": classic[:100],
		"truncated;": modern[:len(modern)-1],
		"empty":      nil, "not a netCDF or HDF5 file": []byte("time,depth\n"),
		"adf2hdf":             []byte("\xc0\xa8\xa3\xa9ADF Database Version B02012>"),
		"nested more than 64": f.read("deep.h5"),
		"damaged or cut":      []byte("CDF\x01\x00\x00\x00\x00\x00\x00\x00\x0a\x7f\xff\xff\xff"),
	} {
		f.write("bad file.nc", data)
		for _, line := range []string{
			"compress --rel 1e-3 --in-place", "restore --in-place", "verify", "info", "suggest",
		} {
			f.expect(1, says("bad file.nc", cause), words(line, "bad file.nc")...)
		}
		if !bytes.Equal(f.read("bad file.nc"), data) {
			t.Errorf("the input changed for %q", cause)
		}
	}
	f.noLitter()
}

func TestDeclaredSizesCostNoMemory(t *testing.T) {
	f := newFolder(t)
	f.run("hazards.py", "sparse", "a.h5")
	for _, line := range []string{"compress --rel 1e-3 --in-place a.h5", "verify a.h5", "restore --in-place a.h5"} {
		if peak := f.measured(0, line).peakBytes; peak > 200<<20 {
			t.Errorf("%s took %d bytes", line, peak)
		}
		if info, err := os.Stat(f.path("a.h5")); err != nil || info.Size() > 1<<20 {
			t.Fatalf("after %s: %v, %v", line, info, err)
		}
	}
	f.expect(0, says("(5000,7000): 1"), "h5dump", "-d", "vast", "-s", "5000,7000", "-c", "1,1", "a.h5")
}

func TestAVariableOverFourGiB(t *testing.T) {
	long(t)
	f := newFolder(t)
	f.run("hazards.py", "beyond_4_gib", "a.nc")
	for _, line := range []string{"compress --abs 1e-3 --threads 2 -o c.nc a.nc", "restore --threads 2 -o r.nc c.nc"} {
		if peak := f.measured(0, line).peakBytes; peak > 1<<30 {
			t.Errorf("%s took %d bytes", line, peak)
		}
	}
	if info, err := os.Stat(f.path("r.nc")); err != nil || info.Size() < 4<<30 {
		t.Errorf("%v, %v", info, err)
	}
	for _, name := range []string{"a.nc", "r.nc"} {
		f.run("ncks", "-d", "steps,339990,", name, "end of "+name)
	}
	f.run("check.py", "end of a.nc", "end of r.nc")
}

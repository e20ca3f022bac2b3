package test

import (
	"slices"
	"strings"
	"testing"
)

// flood adds to a sample a bed, a level that lies on it, and some other things that are exactly true.
const flood = `
import netCDF4, numpy as np
with netCDF4.Dataset("a.nc", "a") as f:
    def put(name, dims, values, **attributes):
        f.createVariable(name, "f4", dims.split())[:] = values
        f[name].setncatts(attributes)
    bed = (9 * np.sin(3 * f["latCell"][:]) * np.cos(f["lonCell"][:])).astype("f4")
    put("bed_level", "nCells", bed, units="m")
    put("water_level", "Time nCells", np.maximum(bed, f["ssh"][:].astype("f4")), units="m", MD5="0123")
    put("forcing", "Time nCells", np.where(abs(bed) > 7, 4 * np.sign(bed), f["ssh"][:] / 9), units="m s-2")
    columns = np.concatenate([np.linspace(0.1, -1 - b * b, 5 + i % 5) for i, b in enumerate(bed)])
    f.createDimension("faces", len(columns))
    put("interfaces", "Time faces", [columns, columns + 0.1], units="m")
`

func (f *folder) flood() {
	f.sample("a.nc")
	f.run(python, "-c", flood)
}

func TestFactsAreShownAndChecked(t *testing.T) {
	f := newFolder(t)
	f.flood()
	r := f.roundTrip("a.nc", "--rel 1e-3")
	if f.variable(r, "forcing").Markers != nil || f.variable(r, "interfaces").Reason != "heights of levels" {
		t.Errorf("%+v", r)
	}

	if !strings.Contains(strings.Join(r.Warnings, ""), "checksum attribute of water_level") ||
		strings.Contains(f.run("ncdump", "-h", "r.nc"), "MD5") {
		t.Errorf("the checksum stays, or goes with no word: %v", r.Warnings)
	}

	f.meshz("report -o report.html a.nc c.nc")
	for _, text := range []string{
		f.meshz("info c.nc"), f.meshz("compress -n --rel 1e-3 a.nc"), f.meshz("verify --json a.nc c.nc"),
		string(f.read("report.html")),
	} {
		if !strings.Contains(text, "base: bed_level") {
			t.Errorf("the base is not named in %.2000s", text)
		}
	}

	// Within its bound, this original is wet where the file is dry.
	f.run("ncap2", "-h", "-s",
		"where(water_level==bed_level && bed_level>1 && bed_level<2) water_level=water_level+1e-5f",
		"a.nc", "other.nc")
	f.expect(1, says("its base"), words("verify other.nc c.nc")...)

	f.write("b.yaml", []byte(f.meshz("suggest a.nc")))
	r = f.roundTrip("a.nc", "--config b.yaml")
	if v := f.variable(r, "water_level"); !slices.Contains(v.Facts, "base: bed_level") {
		t.Errorf("the suggested config loses the base: %+v", v)
	}
}

func TestABaseIsAsSafeAsAMesh(t *testing.T) {
	f := newFolder(t)
	f.flood()
	edit := func(file, code string) { f.run(python, "-c", "import h5py; f = h5py.File('"+file+"', 'a'); "+code) }
	level := []string{"ncks", "-H", "-C", "--trd", "-v", "water_level"}
	for _, layout := range layouts {
		f.copy("a.nc", "only.nc")
		f.meshz("compress --rel 1e-3 --in-place only.nc --layout " + layout)
		f.meshz("restore -f -o want.nc only.nc")
		edit("only.nc", "f['bed_level'][:] = 1")
		f.meshz("restore -f -o got.nc only.nc")
		f.sameOutput("want.nc", "got.nc", level...)
		if layout == "filter" {
			f.withPlugin().sameOutput("want.nc", "only.nc", level...)
		}
	}

	// A small file with an original has no room for a copy.
	f.run("ncks", "-h", "-v", "water_level,bed_level,.Cell,latCell,lonCell", "a.nc", "few.nc")
	f.meshz("compress --rel 1e-3 -o c.nc few.nc")
	edit("c.nc", "assert b'bed_level' in f.attrs['meshz']; f.move('bed_level', 'bed')")
	f.meshz("verify c.nc")
	edit("c.nc", "f['bed'][:] = 1")
	f.expect(1, says("base bed_level", "--mesh"), words("restore -o lost.nc c.nc")...)
	f.meshz("compress --rel 1e-3 -o again.nc few.nc")
	f.meshz("restore -f -o want.nc again.nc")
	f.meshz("restore -f --mesh a.nc -o got.nc c.nc")
	f.sameOutput("want.nc", "got.nc", level...)
}

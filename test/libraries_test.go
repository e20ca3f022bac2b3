package test

import (
	"os"
	"strings"
	"testing"
)

// These run beside Debian's libraries and, from scripts/test-today.sh, beside today's.

func TestOperatorsTreatACompressedFileAsTheOriginal(t *testing.T) {
	for _, flags := range []string{"", "--compact"} {
		t.Run(flags, func(t *testing.T) {
			f := newFolder(t)
			f.sample("a.nc")
			f.meshz("compress --rel 1e-3 -o c.nc a.nc " + flags)
			f.meshz("restore -o r.nc c.nc")
			p := f.withPlugin()
			for _, line := range []string{
				"ncks -O $0", "ncra -O $0", "ncrcat -O $0 $0", "ncwa -O -a nCells $0", "ncdiff -O $0 $0",
				"ncap2 -O -s twice=2*ssh $0", "nccopy -k cdf5 $0", "cdo -s timmean -selname,ssh $0",
			} {
				want := p.expect(0, nil, "sh", "-c", line+" want.nc", "r.nc")
				got := p.expect(0, nil, "sh", "-c", line+" got.nc", "c.nc")
				if strings.Count(got.stderr, "WARNING") > strings.Count(want.stderr, "WARNING") {
					t.Errorf("%s: %s", line, got.stderr)
				}
				p.sameValues("want.nc", "got.nc", "ssh")
			}
			p.run("libraries.py", "opens_in_silence", "c.nc", "r.nc")
		})
	}
}

func TestTheAnnexLeavesNoDimensionBehind(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc", "--format", "NetCDF-4")
	f.meshz("compress --rel 1e-3 -o c.nc a.nc")
	p := f.withPlugin()
	p.run("nccopy", "-k", "cdf5", "c.nc", "copy.nc")
	f.expect(0, says("meshz_annex ="), "ncdump", "-h", "copy.nc")
	f.meshz("restore -o r.nc copy.nc")
	f.expect(1, nil, "grep", "-q", "meshz_annex", "r.nc")

	// Such a copy can be compressed again.
	f.meshz(inPlace + "copy.nc")
	f.meshz("restore --in-place copy.nc")

	p.run("libraries.py", "add_dimension", "c.nc")
	f.meshz("restore --in-place c.nc")
	f.run("libraries.py", "dimensions_count_from_zero", "c.nc")
}

// comesBack converts a fixture in place and back, has its own function judge the result, and returns what was said.
func (f *folder) comesBack(fixture string) string {
	f.Helper()
	f.run("libraries.py", fixture, "a.h5")
	f.copy("a.h5", "b.h5")
	o := f.expect(0, nil, words("compress --abs 0.01 --in-place b.h5")...)
	f.meshz("verify a.h5 b.h5")
	f.meshz("restore --in-place b.h5")
	f.run("libraries.py", "judge_"+fixture, "a.h5", "b.h5")
	return o.stderr
}

func TestNothingIsPassedOver(t *testing.T) {
	for _, fixture := range []string{"unusual_limits", "paged", "missing_filter", "shuffled_strings", "five_bits"} {
		t.Run(fixture, func(t *testing.T) { newFolder(t).comesBack(fixture) })
	}
	t.Run("virtual", func(t *testing.T) {
		if said := newFolder(t).comesBack("virtual"); !strings.Contains(said, "virtual dataset lat") {
			t.Error(said)
		}
	})
}

func TestAFilterThatFailsBlocksNothing(t *testing.T) {
	f := newFolder(t)
	f.with("HDF5_PLUGIN_PATH=" + f.buildFilter("declining")).comesBack("declining")
}

func TestTodaysFormatAndFilters(t *testing.T) {
	if os.Getenv("MESHZ_TEST_PYTHON") == "" {
		t.Skip("scripts/test-today.sh runs this")
	}
	for _, fixture := range []string{"latest", "hdf5plugin_filters"} {
		t.Run(fixture, func(t *testing.T) {
			f := newFolder(t)
			plugins := f.run(python, "-c", "import hdf5plugin; print(hdf5plugin.PLUGIN_PATH, end='')")
			f.with("HDF5_PLUGIN_PATH=" + plugins).comesBack(fixture)
		})
	}
	t.Run("HDF5 1.10 reads what is written", func(t *testing.T) {
		f := newFolder(t)
		f.run("/usr/bin/python3", root+"/test/python/libraries.py", "shuffled_strings", "a.h5")
		f.meshz("compress --abs 0.01 -o c.h5 a.h5")
		f.meshz("restore -o r.h5 c.h5")
		f.withPlugin().sameOutput("r.h5", "c.h5", "/usr/bin/h5dump", "-A", "0", "-d", "temperature", "-d", "names")
	})
}

func TestAnAttributeThatIsTooNewIsRefused(t *testing.T) {
	if os.Getenv("MESHZ_TEST_PYTHON") == "" || installed != "" {
		t.Skip("scripts/test-today.sh runs this, with Debian's HDF5 and today's h5py")
	}

	f := newFolder(t)
	f.sample("a.nc", "--format", "NetCDF-4")
	f.split("a.nc", "history.nc", "mesh.nc")
	f.run(python, "-c", `import h5py
with h5py.File("a.nc", "a", libver="latest") as file:
    file.create_dataset("added", file["nCells"].shape, "f8").dims[0].attach_scale(file["nCells"])`)
	f.expect(1, says("newer than HDF5"), words("verify a.nc history.nc")...)
	f.run("rm", "mesh.nc")
	f.meshz("compress --rel 1e-3 -o c.nc history.nc") // which looks in the other for its mesh

	const crowded = `
import h5py, numpy as np
for name, count in ("few.h5", 5), ("many.h5", 20):
    with h5py.File(name, "w", libver="latest", track_order=True) as file:
        file.attrs.update({f"plain{i}": i for i in range(8)})
        group = file.create_group("group", track_order=True)
        group.attrs.update({f"plain{i}": i for i in range(count)} | {"pair": np.zeros(1, "i4,f8"), "last": 1})
`
	f.run(python, "-c", crowded)
	for _, name := range []string{"few.h5", "many.h5"} {
		f.expect(1, says("newer than HDF5"), "meshz", "info", name)
	}
}

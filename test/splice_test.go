package test

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"meshz/internal/command/session"
)

func TestRandomExtractsAndJoins(t *testing.T) {
	newFolder(t).run("splices.py", "1", fmt.Sprint(trials(6, 200)))
}

func TestEveryConventionIsCutAndJoinedRightly(t *testing.T) {
	newFolder(t).run("cuts.py", "1", fmt.Sprint(trials(1, 30)))
}

func TestHardCuts(t *testing.T) {
	for name := range strings.FieldsSeq(`
		unwritten_steps_stay_fill a_billion_unwritten_steps references_are_followed only_known_axes_are_time
		times_are_converted_or_refused origins_and_units_outside_variables dates_that_do_not_rise
		a_moving_vtkhdf_mesh_is_refused claims_hold_of_exact_parts a_renamed_base_is_held no_input_loses_a_file
		external_links_are_not_taken_on_trust a_mesh_outlasts_its_xdmf_file stale_counts_are_mended
		unwritten_values_equal_their_fill many_files_need_few_descriptors`) {
		t.Run(name, func(t *testing.T) { newFolder(t).run("hard_cuts.py", name) })
	}
}

// compressedMonths writes compressed files with some steps each, and returns their names and their size together.
func (f *folder) compressedMonths(steps ...int) (names []string, size int) {
	f.sample("run.nc", "--cells", "3000", "--steps", "31")
	for month, count := range steps {
		names = append(names, fmt.Sprintf("m%02d.nc", month))
		f.run("ncks", "-O", "-h", "-d", fmt.Sprintf("Time,%d,30", 31-count), "run.nc", "plain.nc")
		f.meshz("compress --rel 1e-3 plain.nc -o", names[month])
		size += len(f.read(names[month]))
	}

	return names, size
}

func TestAYearIsNoLargerThanItsMonths(t *testing.T) {
	for name, steps := range map[string][]int{
		"means": slices.Repeat([]int{1}, 12),
		"days":  {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFolder(t)
			names, size := f.compressedMonths(steps...)
			if result := f.result("join -o year.nc", names...); result.BytesAfter > int64(size) {
				t.Errorf("%d bytes have become %d", size, result.BytesAfter)
			}

			f.meshz("restore -o r.nc year.nc")
			f.with("HDF5_PLUGIN_PATH="+prefix+"/lib/hdf5/plugin").
				sameOutput("year.nc", "r.nc", "sh", "-c", `ncks -H -C -d nCells,7 -v temperature,ssh "$0"`)
		})
	}
}

func TestAStepIsNoLargerThanItsChunksAndTheMesh(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc", "--cells", "50000", "--levels", "30", "--steps", "3")
	whole := f.result("compress --rel 1e-4 --in-place a.nc")
	step := f.result("extract --variables temperature --steps -1 -o step.nc a.nc")
	parts := decodeLines[struct{ Breakdown session.Breakdown }](f, f.meshz("info --json step.nc"))[0].Breakdown
	if want := f.variable(whole, "temperature").BytesAfter/3 + parts.Exact + parts.Mesh; step.BytesAfter > want*11/10 {
		t.Errorf("it has %d bytes for %d: %+v", step.BytesAfter, want, parts)
	}
}

func TestFilesThatDoNotBelongTogetherAreRefused(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.sample("coast.nc", "--seed", "2")
	f.sample("deep.nc", "--levels", "7")
	f.run("ncks", "-x", "-v", "salinity", "a.nc", "fewer.nc")
	f.run("ncatted", "-a", "units,ssh,o,c,cm", "a.nc", "units.nc")
	f.run("ncap2", "-s", "latCell=-latCell", "a.nc", "mirror.nc")
	f.run("ncks", "-d", "nVertLevels,1,", "a.nc", "thin.nc")
	f.copy("a.nc", "plain.nc")
	f.split("a.nc", "history.nc", "mesh.nc")
	f.meshz("compress --rel 1e-3 --mesh mirror.nc --predictor kriging -o elsewhere.nc history.nc")
	f.meshz(inPlace + "--mesh mesh.nc --predictor kriging history.nc")
	f.meshz(inPlace + "a.nc coast.nc deep.nc fewer.nc units.nc mirror.nc thin.nc")
	for other, cause := range map[string]string{
		"coast.nc":  "other values",
		"deep.nc":   "maxLevelCell",
		"fewer.nc":  "no salinity",
		"units.nc":  `"cm" for units`,
		"mirror.nc": "latCell has other values",
		"plain.nc":  "compress it first",
		"absent.nc": "no such file",
	} {
		f.expect(1, says(other, cause), words("join -o out.nc a.nc", other)...)
	}

	f.expect(1, says("mirror.nc", "latCell"), words("join --variables ssh -o out.nc a.nc mirror.nc")...)
	f.expect(1, says("elsewhere.nc", "another mesh"), words("join -o out.nc history.nc elsewhere.nc")...)
	f.expect(1, says("thin.nc", "shape"), words("join --variables temperature -o out.nc a.nc thin.nc")...)
	f.expect(1, says("fewer.nc", "the output"), words("join -f -o fewer.nc a.nc fewer.nc")...)
	f.expect(1, says("2 time steps", "2 is none"), words("extract --steps 2 -o out.nc a.nc")...)
	f.expect(2, says("no step or slice"), words("extract --steps 0:2:0 -o out.nc a.nc")...)
	f.expect(1, nil, "test", "-e", "out.nc")
	f.noLitter()
	f.meshz("join --variables ssh -o out.nc a.nc fewer.nc")
}

func TestADamagedChunkIsNotMoved(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.meshz(inPlace + "a.nc")
	f.run(python, "-c", `
import h5py
with h5py.File("a.nc") as file:
    at = file["temperature"].id.get_chunk_info(0).byte_offset
with open("a.nc", "r+b") as file:
    file.seek(at + 50)
    file.write(b"damage")`)
	f.expect(1, says("temperature", "checksum"), words("extract -o out.nc a.nc")...)
	f.meshz("extract --variables ssh -o out.nc a.nc")
}

func TestAnExtractKeepsItsLinkAndItsClaims(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.split("a.nc", "history.nc", "mesh.nc")
	f.meshz("compress --rel 1e-3 --conserve --mesh mesh.nc --link-mesh -o c.nc history.nc")
	f.run("mkdir", "elsewhere")
	f.meshz("extract --steps 1 -o elsewhere/step.nc c.nc")
	f.run("ncks", "-h", "-d", "Time,1", "history.nc", "step.nc")
	f.meshz("verify --mesh mesh.nc step.nc elsewhere/step.nc")
	f.meshz("restore -o r.nc elsewhere/step.nc")

	f.meshz("join -o twice.nc c.nc c.nc")
	f.run("ncrcat", "-h", "history.nc", "history.nc", "plain.nc")
	f.meshz("verify --mesh mesh.nc plain.nc twice.nc")
	f.with("HDF5_PLUGIN_PATH="+prefix+"/lib/hdf5/plugin").run("nccopy", "-k", "cdf5", "twice.nc", "copy.nc")
	f.meshz("restore -o copy-restored.nc copy.nc")
	f.expect(0, says("temperature:meshz_error_bound"), "ncdump", "-h", "copy-restored.nc")
}

func TestOnlyTimeIsCutWhereEveryAxisIsUnlimited(t *testing.T) {
	f := newFolder(t)
	f.run(python, "-c", `
import h5py, numpy
with h5py.File("a.h5", "w") as file:
    file.create_dataset("places", data=numpy.arange(50), maxshape=[None])
    file.create_dataset("stamps", data=numpy.arange(4) + 7, maxshape=[None])
    file.create_dataset("level", data=numpy.ones((4, 50)), maxshape=[None, 50]).attrs["Rows"] = numpy.bytes_("Times")`)
	f.meshz(inPlace + "a.h5")
	f.meshz("extract --steps 1 -o step.h5 a.h5")
	if o := f.expect(0, nil, words("restore -o r.h5 step.h5")...); o.stderr != "" {
		t.Error(o.stderr)
	}

	f.meshz("restore --time 1 -o cut.h5 a.h5")
	f.expect(0, says("( 50 )", "( 1, 50 )", "(0): 8\n"), "h5dump", "r.h5")
	f.sameOutput("r.h5", "cut.h5", "h5dump")
}

func TestEveryGoldenFileCanBeExtracted(t *testing.T) {
	f := newFolder(t)
	golden, _ := filepath.Glob(filepath.Join(root, "testdata/*/files/*.nc"))
	for _, path := range golden {
		if !strings.Contains(path, ".copy.") && !strings.Contains(path, "/tail") {
			f.meshz("extract -f -o all.nc", path)
			f.meshz("restore -f -o r.nc all.nc")
			f.hasGoldenValues("r.nc", path)
			f.meshz("restore -f -o whole.nc", path)
			if signature := f.read("whole.nc")[:4]; !bytes.HasPrefix(f.read("r.nc"), signature) {
				t.Errorf("an extract of %s is restored in another container", path)
			}
		}
	}
}

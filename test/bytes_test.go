package test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const inPlace = "compress --rel 1e-3 --in-place "

// refused checks that a file cannot be compressed in place, for some cause, and stays as it is.
func (f *folder) refused(file string, phrases ...string) outcome {
	f.Helper()
	before := f.read(file)
	o := f.expect(1, append(phrases, file), words(inPlace, file)...)
	if !bytes.Equal(f.read(file), before) {
		f.Fatalf("%s has changed", file)
	}
	f.noLitter()
	return o
}

// buildFilter compiles one of test/filters, and returns the folder that has it.
func (f *folder) buildFilter(name string) string {
	f.run("sh", "-ec", `mkdir "$0"; cc -shared -fPIC -o "$0/lib$0.so" "$1" $(pkg-config --cflags --libs hdf5) -lzstd`,
		name, filepath.Join(root, "test/filters", name+".c"))
	return f.path(name)
}

func TestRandomFilesComeBackOrAreRefused(t *testing.T) {
	const atOnce = 500
	count := trials(100, 5000)
	f := newFolder(t)
	rewriting := f.buildFilter("rewriting")
	judge := f.with("HDF5_PLUGIN_PATH=" + rewriting + ":" + f.buildFilter("zstandard"))
	for first := 0; first < count; first += atOnce {
		outcome := judge.expect(0, says("the same", "within the bound"),
			"random_files.py", fmt.Sprint(first), fmt.Sprint(min(count, atOnce)), rewriting)
		t.Log(outcome.stdout)
		f.readersAgree("kept/*/*")
		f.run("rm", "-r", "kept")
	}
}

func (f *folder) tarOfFiles(name string) {
	f.sample("1.nc", "--format", "NetCDF-4")
	f.copy("1.nc", "2.nc")
	f.run("tar", "-cf", name, "1.nc", "2.nc")
}

// With each fault that has lost data put back into the copy, the check alone must stop it. Without, the file is
// refused for its own cause or comes back the same.
func TestTheCheckAloneStopsEachFault(t *testing.T) {
	builder := newFolder(t)
	faulty := builder.faulty()
	plugins := "HDF5_PLUGIN_PATH=" + builder.buildFilter("rewriting")
	for _, c := range []struct{ fixture, fault, refusal string }{
		{"tar", "ignore-tail", "archive"},
		{"killed_writer", "ignore-tail", "19 records beyond the 1"},
		{"strings_under_lzf", "raw-pointers", "filter 32000 is not installed"},
		{"damaged_index", "damage-is-empty", "damaged"},
		{"rewritten_parameters", "rewrite-parameters", ""},
		{"sparse_along_last_axis", "trust-chunk-list", ""},
		{"raw_edges", "filter-edges", ""},
	} {
		t.Run(c.fixture, func(t *testing.T) {
			f := newFolder(t).with(plugins)
			if c.fixture == "tar" {
				f.tarOfFiles("a.nc")
			} else {
				f.run("hazards.py", c.fixture, "a.nc")
			}
			f.copy("a.nc", "kept.nc")
			f.with("MESHZ_FAULT="+c.fault).
				expect(1, says("failed its check"), faulty, "compress", "--abs=0", "--in-place", "a.nc")
			f.sameBytes("a.nc", "kept.nc")
			if c.refusal != "" {
				f.refused("a.nc", c.refusal)
				return
			}
			f.meshz("compress --abs 0 --in-place a.nc")
			f.meshz("restore --in-place a.nc")
			f.run("check.py", "kept.nc", "a.nc")
		})
	}
}

func TestAnArchiveIsNotItsMember(t *testing.T) {
	f := newFolder(t)
	f.must(os.Mkdir(f.path("folder"), 0o755))
	f.tarOfFiles("folder/run.tar")
	f.copy("1.nc", "folder/1.nc")
	f.expect(0, says("1 file, 1 compressed"), words(inPlace+"folder")...)
	f.write("wrapped.nc", slices.Concat(make([]byte, 512), f.read("1.nc"), make([]byte, 100)))
	f.refused("wrapped.nc", "archive")

	f.write("block.txt", []byte("a user block"))
	f.run("h5jam", "-i", "1.nc", "-u", "block.txt", "-o", "jammed.nc")
	f.meshz(inPlace + "jammed.nc")
	f.meshz("restore --in-place jammed.nc")
	f.run("check.py", "1.nc", "jammed.nc")
}

func TestBytesPastTheEndAreKeptOrRefused(t *testing.T) {
	for _, container := range []string{"CDF-2", "NetCDF-4"} {
		t.Run(container, func(t *testing.T) {
			f := newFolder(t)
			f.sample("a.nc", "--format", container)
			plain := f.read("a.nc")
			for cause, tail := range map[string][]byte{"": make([]byte, 1<<20), "appended": plain} {
				f.write("b.nc", slices.Concat(plain, tail))
				if cause == "" {
					f.copy("b.nc", "c.nc")
					f.meshz(inPlace + "c.nc")
				} else {
					f.refused("b.nc", cause)
					f.expect(0, says("warning", cause), words("compress --rel 1e-3 -f -o c.nc b.nc")...)
				}
				f.meshz("verify b.nc c.nc")
				f.meshz("restore --in-place c.nc")
				if !bytes.HasSuffix(f.read("c.nc"), tail) {
					t.Errorf("a tail of %d bytes is lost", len(tail))
				}
			}
			f.write("b.nc", slices.Concat(plain, plain))
			f.meshz("compress --rel 1e-3 -f -o c.nc a.nc")
			f.expect(1, says("declared end"), words("verify b.nc c.nc")...)
			f.write("c.nc", slices.Concat(f.read("c.nc"), plain))
			f.expect(1, says("appended"), words("restore --in-place c.nc")...)
		})
	}
}

func TestAClassicFileKeepsItsRoomAndItsStreamingCount(t *testing.T) {
	f := newFolder(t)
	f.sample("plain.nc")
	f.run("ncks", "-h", "--hdr_pad=9000", "plain.nc", "roomy.nc")
	f.write("streaming.nc", slices.Replace(f.read("plain.nc"), 4, 8, 255, 255, 255, 255))
	for _, name := range []string{"roomy.nc", "streaming.nc"} {
		f.copy(name, "a.nc")
		f.meshz("compress --abs 0 --in-place a.nc")
		f.meshz("restore --in-place a.nc")
		f.sameBytes(name, "a.nc")
	}
	f.meshz(inPlace + "a.nc")
	f.meshz("restore --in-place a.nc")
	f.run("check.py", "plain.nc", "a.nc")

	f.roundTrip("roomy.nc", "--rel 1e-3")
	if before, after := len(f.read("roomy.nc")), len(f.read("r.nc")); after != before {
		t.Errorf("the provenance did not go into the header's room: %d bytes became %d", before, after)
	}
}

func TestASoundFileIsNotCalledDamaged(t *testing.T) {
	f := newFolder(t)
	for fixture, cause := range map[string]string{
		"newer_type":        "newer than HDF5",
		"user_defined_link": "user-defined link",
		"unlinked_target":   "in no group",
		"external_strings":  "external",
		"strings_under_lzf": "not installed",
	} {
		f.run("hazards.py", fixture, "a.h5")
		if o := f.refused("a.h5", cause); strings.Contains(o.stderr, "damaged") {
			t.Error(o.stderr)
		}
		f.expect(1, says(cause), words("compress --rel 1e-3 -o c.h5 a.h5")...)
	}
}

func TestADamagedIndexIsNotAnEmptyDataset(t *testing.T) {
	f := newFolder(t)
	f.run("hazards.py", "damaged_index", "a.h5")
	f.expect(1, says("ids", "index"), words("verify a.h5")...)
	f.expect(1, says("ids", "damaged"), words("compress --rel 1e-3 -o c.h5 a.h5")...)
}

func TestRestoringWithoutTheOriginalsPlugin(t *testing.T) {
	f := newFolder(t)
	p := f.with("HDF5_PLUGIN_PATH=" + f.buildFilter("rewriting"))
	p.run("hazards.py", "rewritten_parameters", "a.h5")
	p.meshz("compress --rel 1e-3 -o c.h5 a.h5")
	f.expect(0, says("warning", "filter 32008", "deflate", "ids"), words("restore --in-place c.h5")...)
	f.expect(0, says("(19999): 19999"), "h5dump", "-d", "ids", "-s", "19999", "-c", "1", "c.h5")
	p.expect(0, says("(7,19999): 19999"), "h5dump", "-d", "vast", "-s", "7,19999", "-c", "1,1", "c.h5")
}

func TestRestoringAfterAUserAddsToTheFile(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.meshz(inPlace + "a.nc")
	f.run(python, "-c", "import h5py; del h5py.File('a.nc', 'a').attrs['_nc3_strict']") // or netCDF would refuse
	f.run("hazards.py", "add_attributes", "a.nc")
	f.copy("a.nc", "b.nc")
	f.meshz("restore --in-place a.nc")
	f.expect(0, says(":member = 7 ;", "ssh:seconds = 1099511627776. ;"), "ncdump", "-h", "a.nc")
	f.expect(0, says("64-bit offset"), "ncdump", "-k", "a.nc")

	f.run("hazards.py", "add_group", "b.nc")
	f.expect(0, says("warning", "NetCDF-4", "notes"), words("restore --in-place b.nc")...)
	f.expect(0, says("added = 1.5, 2.5"), "ncdump", "-v", "added", "b.nc")
	f.sameOutput("a.nc", "b.nc", "ncks", "-H", "--trd", "-v", "ssh")
}

func TestNoFieldDependsOnAVariableThatCanBeEdited(t *testing.T) {
	f := newFolder(t)
	f.meshz("sample --cells 2000 --levels 20 --steps 4 -o all.nc")
	f.run("ncks", "-h", "-x", "-v", "normalVelocity", "all.nc", "long.nc") // whose mesh's copy would be over 3%
	f.run("ncks", "-h", "-v", "ssh,latCell,lonCell,bottomDepth", "long.nc", "a.nc")
	sameFields := func() {
		t.Helper()
		f.meshz("verify c.nc")
		f.meshz("restore -f -o edited.nc c.nc")
		f.sameOutput("r.nc", "edited.nc", "ncks", "-H", "--trd", "-C", "-v", "ssh")
	}
	for _, line := range []string{"--in-place c.nc", "-f -o c.nc long.nc"} {
		f.copy("a.nc", "c.nc")
		f.meshz("compress --rel 1e-5 " + line)
		f.meshz("restore -f -o r.nc c.nc")
		f.run("readers.py", "scramble", "lonCell", "c.nc")
		sameFields()
	}

	if r := f.roundTrip("a.nc", "--rel 1e-1"); r.MeshBytes != 0 {
		t.Fatalf("a copy of %d bytes is over 3%% of the file", r.MeshBytes)
	}
	f.expect(0, says("must not be edited", "latCell"), "ncdump", "-h", "c.nc")
	f.run("ncrename", "-v", "lonCell,first", "-v", "latCell,second", "c.nc")
	sameFields()
	f.run("readers.py", "scramble", "first", "c.nc")
	f.expect(1, says("has been changed", "--mesh"), words("restore -f -o edited.nc c.nc")...)
	f.meshz("restore -f -o edited.nc --mesh a.nc c.nc")
}

func TestRenamedArraysAreFoundInFormat1(t *testing.T) {
	f := newFolder(t)
	for _, name := range []string{"ocean.kriging.abs.filter.nc", "ocean.traversal.rel.filter.nc"} {
		f.copy(filepath.Join(root, "testdata/v1/files", name), "c.nc")
		f.meshz("restore -f -o r.nc c.nc")
		f.run("ncrename", "-v", "lonCell,lon", "-v", "latCell,y", "-v", "cellsOnVertex,triangles", "c.nc")
		f.meshz("restore -f -o edited.nc c.nc")
		f.sameOutput("r.nc", "edited.nc", "ncks", "-H", "--trd", "-C", "-v", "temperature")
	}
}

func TestARenamedOpaqueVariableIsNotTakenForBytes(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc", "--format", "NetCDF-4")
	f.meshz(inPlace + "--layout opaque a.nc")
	f.run("readers.py", "rename", "ssh", "a.nc", "height")
	f.expect(1, says("height", "renamed", "/ssh"), words("restore --in-place a.nc")...)
}

func TestAFileThatWouldGrow(t *testing.T) {
	f := newFolder(t)
	f.meshz("sample --cells 16 --levels 1 --steps 1 -o a.nc")
	f.copy("a.nc", "kept.nc")
	f.expect(0, says("skipped", "would grow"), words(inPlace+"--only-if-smaller a.nc")...)
	f.sameBytes("a.nc", "kept.nc")
	f.noLitter()
	f.expect(0, says("warning", "has grown", "--only-if-smaller"), words(inPlace+"a.nc")...)
}

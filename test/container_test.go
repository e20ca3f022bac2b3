package test

import (
	"bytes"
	"encoding/binary"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"meshz/internal/archive"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
	"meshz/internal/transfer"
)

const manyChunks = `
import h5py, numpy as np
with h5py.File("a.nc", "w") as file:
    counts = np.arange(1, 8, dtype="i4").repeat(1 << 14).reshape(7, -1)
    file.create_dataset("counts", data=counts, chunks=(1, 1 << 14), compression="gzip", shuffle=True)
    file["flags"] = np.arange(1, 50, dtype="i2")
`

// eachIndexByte yields the places of those bytes of a file's chunk indexes that are in use.
func eachIndexByte(data []byte, visit func(at int)) {
	const prefixBytes, mostEntryBytes = 24, 48
	for at := range data {
		if bytes.HasPrefix(data[at:], []byte("TREE\x01")) {
			entries := int(binary.LittleEndian.Uint16(data[at+6:]))
			for i := range min(prefixBytes+(entries+1)*mostEntryBytes, len(data)-at) {
				visit(at + i)
			}
		}
	}
}

func TestDamageToAnIndexNeverGivesOtherValues(t *testing.T) {
	f := newFolder(t)
	f.run(python, "-c", manyChunks)
	f.meshz("compress --rel 0.01 -o c.nc a.nc")
	sound, want, noticed := f.read("c.nc"), readAll(f.path("c.nc")), 0
	eachIndexByte(sound, func(at int) {
		damaged := slices.Clone(sound)
		damaged[at] ^= 1
		f.write("damaged.nc", damaged)
		got := readAll(f.path("damaged.nc"))
		for name, values := range got {
			if !slices.Equal(values, want[name]) {
				t.Fatalf("with byte %d damaged, %s has other values", at, name)
			}
		}

		noticed += len(want) - len(got)
	})

	if len(want) != 2 || noticed < 100 {
		t.Errorf("%d faults were noticed in %v", noticed, slices.Collect(maps.Keys(want)))
	}
}

func TestAChunkThatHasDroppedOutIsDamage(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.meshz("compress --rel 0.01 --in-place a.nc")
	f.meshz("restore -o r.nc a.nc")
	sound, indexes := f.read("a.nc"), 0
	for at := range sound {
		if !bytes.HasPrefix(sound[at:], []byte("TREE\x01")) {
			continue
		}

		damaged := slices.Clone(sound)
		damaged[at+6]--
		indexes++
		f.write("damaged.nc", damaged)
		f.expect(1, says("damaged"), words("verify damaged.nc")...)
		f.expect(1, says("--salvage"), words("restore -f -o lost.nc damaged.nc")...)
		f.expect(1, says("--salvage"), words("restore --steps 1: -f -o lost.nc damaged.nc")...)
		f.expect(1, says("salvaged"), words("restore --salvage -f -o lost.nc damaged.nc")...)
	}

	if variables := strings.Count(f.run("ncdump", "-h", "r.nc"), ") ;\n"); indexes < variables-1 {
		t.Errorf("there are %d indexes for %d variables", indexes, variables)
	}
}

// asIfLater copies a file, and says of some of its variables that they need a feature of a later release.
func (f *folder) asIfLater(from, to string, lossy, compact string) {
	source, err := archive.Open(f.path(from), archive.Options{})
	f.must(err)
	defer source.Close()

	source.Manifest.Releases["wavelets"] = "7.1.0"
	source.Manifest.Variables[lossy].Needs = archive.Features{"wavelets"}
	source.Manifest.Compact[compact].Needs = archive.Features{"wavelets"}
	source.Manifest.Compact[compact].Size = 3 // which makes no sense today
	stored, err := archive.OpenAsStored(f.path(from))
	f.must(err)
	defer stored.Close()

	file, err := archive.CreateUpgraded(f.path(to), source, archive.Filter)
	f.must(err)
	values := &transfer.Transfer{From: stored, To: file.File, KeepsChunks: true}
	values.Work = parallel.Work{Buffers: new(memory.Pool), Memory: 1 << 30}
	for _, o := range file.Root.Datasets() {
		values.Add(stored.At(o.Path), o)
	}

	f.must(values.Run(f.Context()))
	f.must(file.FinishUpgrade())
}

const laterKind = `
import h5py
with h5py.File("later.nc", "a") as file:
    made = file.create_dataset("new", (9,), "f4", compression=50266, compression_opts=(99,), allow_unknown_filter=1)
    made.id.write_direct_chunk((0,), b"\xf0 from a later release")
`

func TestOnlyTheVariablesThatNeedALaterReleaseAreRefused(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.meshz("compress --rel 0.01 --compact -o c.nc a.nc")
	f.asIfLater("c.nc", "later.nc", "/salinity", "/edgesOnVertex")
	f.run(python, "-c", laterKind)

	f.expect(0, says("salinity"), words("info later.nc")...)
	f.meshz("restore --variables ssh -o got.nc later.nc")
	f.meshz("restore --variables ssh -o want.nc c.nc")
	f.sameBytes("want.nc", "got.nc")
	for _, line := range []string{
		"verify", "restore -o r.nc", "restore --salvage -o r.nc", "restore --variables salinity -o r.nc",
		"restore --variables edgesOnVertex -o r.nc", "extract --variables salinity -o r.nc", "export -o r.nc",
	} {
		f.expect(1, says(`"wavelets"`, "meshz 7.1.0"), words(line, "later.nc")...)
	}

	f.expect(1, says("new", "upgrade meshz"), words("restore --variables new -o r.nc later.nc")...)
	f.noLitter()
}

func TestEachVariableNamesItsFeatures(t *testing.T) {
	for name, want := range map[string]map[string]archive.Features{
		"facts.joined.nc":   {"/ssh": {"kriging", "spliced"}},
		"ocean.upgraded.nc": {"/ssh": {"kriging 1"}},
		"ocean.in-place.nc": {"/ssh": {"conserved"}},
	} {
		file, err := archive.Open(filepath.Join(root, "testdata/v4/files", name), archive.Options{})
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()

		for path, features := range want {
			if got := file.Manifest.Variables[path].Needs; !slices.Equal(got, features) {
				t.Errorf("%s of %s needs %q", path, name, got)
			}
		}
	}
}

func TestAClassicFileKeepsItsModelWhereItFits(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc", "--format", "CDF-5")
	f.run("ncap2", "-5", "-s", "large=3ull", "a.nc", "wide.nc")
	for line, kind := range map[string]string{
		"a.nc": "netCDF-4 classic model\n", "wide.nc": "netCDF-4\n", "--layout opaque a.nc": "netCDF-4\n",
	} {
		f.meshz("compress --rel 0.01 -f -o c.nc " + line)
		if got := f.run("ncdump", "-k", "c.nc"); got != kind {
			t.Errorf("%s becomes %s", line, got)
		}

		f.meshz("restore -f -o r.nc c.nc")
		if header := f.run("ncdump", "-h", "r.nc"); strings.Contains(header, "nc3_strict") {
			t.Error(header)
		}
	}
}

// netCDF-Java and pyfive are among today's libraries.
func TestTodaysOtherParsersOpenCompressedFiles(t *testing.T) {
	jar := os.Getenv("MESHZ_TEST_NETCDF_JAVA")
	if jar == "" {
		t.Skip("scripts/test-today.sh runs this")
	}

	f := newFolder(t)
	f.sample("a.nc", "--format", "NetCDF-4")
	f.meshz("compress --rel 0.01 -o filter.nc a.nc")
	f.meshz("compress --rel 0.01 --layout opaque -o opaque.nc a.nc")
	f.meshz("upgrade -o upgraded.nc", filepath.Join(root, "testdata/v3/files/ocean.in-place.nc"))
	f.meshz("export -o exported.nc filter.nc")
	const read = "import h5py, pyfive, sys; a, b = (m.File(sys.argv[1]) for m in (h5py, pyfive)); " +
		"assert (a['latCell'][:] == b['latCell'][:]).all(); " +
		"assert 'opaque' in sys.argv[1] or b['ssh'].attrs['meshz_error_bound'] > 0"
	for _, name := range []string{"filter.nc", "opaque.nc", "upgraded.nc", "exported.nc"} {
		f.run(python, "-c", read, name)
		f.expect(0, says("meshz_error_bound", "latCell(0:1)"),
			"java", "-cp", jar, "ucar.nc2.write.Ncdump", name, "-v", "latCell(0:1)")
	}
}

func TestThePluginWarnsOfANewDataset(t *testing.T) {
	f := newFolder(t).withPlugin()
	const write = "import h5py; h5py.h5z.filter_avail(50266); " +
		"h5py.File('new.h5', 'w').create_dataset('x', data=range(99), chunks=(9,), compression=50266).file.close()"
	if said := f.expect(0, nil, python, "-c", write).stderr; strings.Count(said, "meshz compress") != 1 {
		t.Errorf("it says %q", said)
	}

	f.sample("a.nc")
	f.meshz("compress --rel 0.01 -o c.nc a.nc")
	for _, copying := range []string{"nccopy c.nc copy.nc", "ncks -O c.nc copy.nc", "ncra -O c.nc copy.nc"} {
		if said := f.expect(0, nil, strings.Fields(copying)...).stderr; strings.Contains(said, "meshz plugin") {
			t.Errorf("%s says %q", copying, said)
		}
	}
}

package test

import (
	"os"
	"strings"
	"testing"
)

func TestAnOriginalWithNoCounterpartIsAFailure(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	for _, name := range []string{"raw/1.nc", "raw/2.nc", "raw/ice/3.nc"} {
		f.copy("a.nc", name)
	}

	f.write("raw/notes.txt", []byte("no data"))
	for _, small := range []string{"small", "raw/small"} {
		f.meshz("compress --rel 1e-3 --recursive raw -o " + small)
		line := "verify --recursive --original raw " + small
		f.expect(0, says("3 ok"), words(line)...)

		f.must(os.Remove(f.path(small + "/ice/3.nc")))
		f.expect(1, says("raw/ice/3.nc: it has no counterpart", "1 failed"), words(line)...)
		f.meshz(line + " --exclude ice")
		f.meshz("verify --original raw " + small + "/1.nc")
		said := f.try(words(line, "--shard", "0/2")...).stderr + f.try(words(line, "--shard", "1/2")...).stderr
		if strings.Count(said, "no counterpart") != 1 {
			t.Errorf("two shards say %s", said)
		}
	}
}

func TestOnlyALostFieldFailsAFile(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.meshz(inPlace + "a.nc")
	f.edit("a.nc", "f.move('ssh', 'height'); del f['maxLevelCell']")
	f.meshz("verify a.nc")
	f.edit("a.nc", "del f['salinity']")
	f.expect(1, says("no longer has salinity"), words("verify a.nc")...)
	f.meshz("extract --variables temperature -o rest.nc a.nc")
	f.meshz("verify rest.nc")
}

func TestAnAgeThatIsGivenHoldsEverywhere(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.expect(1, says("24h0m0s old"), words(inPlace+"--min-age 24h a.nc")...)
	f.run("touch", "-d", "2 days ago", "a.nc")
	f.expect(0, says("compressed"), words(inPlace+"--min-age 24h a.nc")...)
}

func TestAClassicRestartFileIsSaidToNeedRestoring(t *testing.T) {
	f := newFolder(t)
	f.sample("classic.rst.nc")
	f.sample("newer.rst.nc", "--format", "NetCDF-4")
	said := f.expect(0, says("PnetCDF"), words(inPlace+"classic.rst.nc newer.rst.nc")...).stderr
	if strings.Count(said, "PnetCDF") != 1 {
		t.Error(said)
	}
}

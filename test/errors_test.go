package test

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	"meshz/internal/coding/wire"
	"meshz/internal/file/store"
)

func TestAFailedReadIsNeverCalledDamage(t *testing.T) {
	f := newFolder(t)
	if f.try("strace", "true").status != 0 {
		t.Skip("this system does not allow tracing")
	}
	f.sample("classic.nc")
	f.sample("hdf5.nc", "--format", "NetCDF-4")
	f.meshz("compress --rel 1e-3 -o c.nc hdf5.nc")
	for _, line := range []string{
		"verify c.nc",
		"restore --salvage -f -o out.nc c.nc",
		"compress --rel 1e-3 -f -o out.nc classic.nc",
		"compress --rel 1e-3 -f -o out.nc hdf5.nc",
	} {
		input := line[strings.LastIndexByte(line, ' ')+1:]
		// Reads are counted for each thread, so this goes on until a run has none left to fail.
		for first := 1; ; first += 1 + first/4 {
			failure := fmt.Sprintf("inject=pread64:error=EIO:when=%d+", first)
			trace := []string{"strace", "-f", "-qq", "-o", "/dev/null", "-P", f.path(input), "-e", failure}
			o := f.try(append(trace, words(line+" --threads 1")...)...)
			if o.status == 0 && first > 1 {
				break
			}
			said := o.stdout + o.stderr
			if !strings.Contains(said, "input/output error") || strings.Contains(said, "damage") {
				t.Fatalf("%s, with reads failing from number %d:\n%s", line, first, said)
			}
		}
	}
}

func TestALaterStreamIsNotSalvaged(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.meshz("compress --rel 1e-3 -o c.nc a.nc")
	file, err := store.Open(f.path("c.nc"))
	f.must(err)
	chunk, err := file.ReadChunk(file.Find("ssh"), []int64{0, 0})
	f.must(err)
	f.must(file.Close())
	contents, _ := wire.Unseal(bytes.Clone(chunk.Data))
	contents[0] |= 0xf0 // the version
	f.write("c.nc", bytes.Replace(f.read("c.nc"), chunk.Data, wire.Seal(contents), 1))

	for _, line := range []string{"verify c.nc", "restore -o r.nc c.nc", "restore --salvage -o r.nc c.nc"} {
		o := f.expect(1, says("c.nc", "upgrade meshz"), words(line)...)
		if _, err := os.Stat(f.path("r.nc")); err == nil || strings.Contains(o.stdout+o.stderr, "damage") {
			t.Errorf("%s took it for damage:\n%s%s", line, o.stdout, o.stderr)
		}
	}
}

package test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"meshz/h5io"
)

func TestFailuresOfTheFileSystem(t *testing.T) {
	inject := func(calls, failure string) string {
		return fmt.Sprintf("exec strace -f -qq -o /dev/null -e trace=%s -e inject=%s:error=%s", calls, calls, failure)
	}
	for name, c := range map[string]struct{ before, phrase string }{
		"size limit": {"ulimit -f 40; exec", "ulimit"},
		"full disk": {"mkdir -p small; " +
			"unshare -rm sh -c 'mount -t tmpfs -o size=$(($(wc -c <a.nc) + 30000)) none small; " +
			"cp a.nc small; cd small; \"$@\"; s=$?; cmp a.nc ../a.nc && [ $(ls -A) = a.nc ] && exit $s; exit 9' -",
			"free some space"},
		"read-only": {"unshare -rm sh -c 'mount --bind -o ro . .; cd $PWD; exec \"$@\"' -", "writable"},
		"fsync":     {inject("fsync", "EIO"), "input/output error"},
		"rename":    {inject("rename,renameat,renameat2", "EIO"), "input/output error"},
		"write":     {inject("pwrite64", "ENOSPC:when=2+"), "no space"},
	} {
		for _, container := range []string{"CDF-2", "NetCDF-4"} {
			t.Run(name+"/"+container, func(t *testing.T) {
				f := newFolder(t)
				if strings.Contains(c.before, "unshare") &&
					f.try("unshare", "-rm", "mount", "-t", "tmpfs", "none", ".").status != 0 ||
					strings.Contains(c.before, "strace") && f.try("strace", "true").status != 0 {
					t.Skip("this system does not allow private mounts, or tracing")
				}
				f.sample("a.nc", "--format", container)
				for _, line := range []string{"compress --rel 1e-3 --in-place a.nc", "restore --in-place a.nc"} {
					f.copy("a.nc", "kept.nc")
					o := f.expect(1, says("a.nc", c.phrase, "unchanged"), "sh", "-c", c.before+" meshz "+line)
					if strings.Contains(o.stderr, "HDF5") {
						t.Error(o.stderr)
					}
					f.sameBytes("a.nc", "kept.nc")
					f.noLitter()
					f.meshz(line)
				}
			})
		}
	}
}

func TestLinks(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.copy("a.nc", "archive/hard.nc")
	f.must(os.Link(f.path("archive/hard.nc"), f.path("other name.nc")))
	f.must(os.Symlink("../a.nc", f.path("archive/soft.nc")))
	f.expect(1, says("hard.nc", "2 hard links", "1 file,"), words("compress --rel 1e-3 --in-place archive")...)
	f.sameBytes("a.nc", "other name.nc")
	f.expect(0, says("1 file, 1 compressed"), words("compress --rel 1e-3 --in-place archive/soft.nc a.nc")...)
	if target, err := os.Readlink(f.path("archive/soft.nc")); err != nil || target != "../a.nc" {
		t.Errorf("the link leads to %q, %v", target, err)
	}
}

func TestDamageIsNamedAndSalvaged(t *testing.T) {
	f := newFolder(t)
	f.meshz("sample --cells 5000 --levels 60 --steps 3 -o whole.nc")
	f.run("ncks", "-h", "-v", "ssh,temperature,latCell,lonCell,maxLevelCell", "whole.nc", "a.nc")
	f.roundTrip("a.nc", "--rel 1e-3")
	f.run("readers.py", "flip", "meshz_annex", "c.nc", "20")
	f.expect(1, says("manifest"), words("verify c.nc")...)
	f.expect(0, says("warning", "manifest"), words("restore -f -o again.nc c.nc")...)
	f.run("readers.py", "flip", "temperature", "c.nc", "1")
	f.run("readers.py", "flip", "maxLevelCell", "c.nc")
	f.expect(1, says("temperature, step 1:", "maxLevelCell"), words("verify c.nc")...)
	f.expect(1, says("c.nc", "--salvage"), words("restore --in-place c.nc")...)
	f.expect(1, says("temperature, step 1:"), words("restore --salvage -o salvaged.nc c.nc")...)
	f.sameOutput("r.nc", "salvaged.nc", "ncks", "-H", "--trd", "-d", "Time,0,2,2", "-d", "nCells,0,99", "-v",
		"temperature,ssh")
	lost := f.run("ncks", "-H", "--trd", "-d", "Time,1", "-d", "nCells,0", "-v", "temperature", "salvaged.nc")
	if strings.Count(lost, "nan") != 60 {
		t.Errorf("the lost step holds %s", lost)
	}
}

// readAll returns the values of each variable that can be read.
func readAll(path string) map[string][]float64 {
	all := map[string][]float64{}
	file, err := h5io.Open(path, h5io.Options{Threads: 1})
	if err != nil {
		return all
	}
	defer file.Close()
	for _, name := range file.Variables() {
		shape, _ := file.Shape(name)
		if values, err := file.Read(name, make([]int64, len(shape)), shape); err == nil {
			all[name] = values
		}
	}
	return all
}

func TestRandomlyDamagedFiles(t *testing.T) {
	trials := trials(100, 2000)
	for i, flags := range []string{
		"a.nc", "--layout opaque a.nc", "--predictor kriging --mesh mesh.nc history.nc",
		"--predictor traversal --mesh mesh.nc history.nc", "--compact whole.nc",
	} {
		t.Run(flags, func(t *testing.T) {
			f := newFolder(t)
			random := rand.New(rand.NewPCG(uint64(i), 2))
			f.sample("whole.nc", "--cells", "120")
			f.split("whole.nc", "history.nc", "mesh.nc")
			f.run("ncks", "-h", "-v", "temperature,latCell,lonCell", "whole.nc", "a.nc")
			f.meshz("compress --rel 1e-3 -o c.nc " + flags)
			sound := f.read("c.nc")
			want := readAll(f.path("c.nc"))
			regions := strings.Split(strings.TrimSpace(f.run("readers.py", "regions", "", "c.nc")), "\n")
			noticed := 0
			for trial := range trials {
				var start, size int
				_, _ = fmt.Sscan(regions[random.IntN(len(regions))], &start, &size)
				damaged := slices.Clone(sound)
				at := start + random.IntN(size)
				switch random.IntN(5) {
				case 0:
					damaged = damaged[:at]
				case 1:
					clear(damaged[at : start+size])
				default:
					damaged[at] ^= 1 << random.IntN(8)
				}
				f.write("damaged.nc", damaged)
				got := readAll(f.path("damaged.nc"))
				for name, values := range got {
					if !slices.Equal(values, want[name]) {
						t.Fatalf("trial %d: %s has other values", trial, name)
					}
				}
				noticed += min(len(want)-len(got), 1)
			}
			if noticed < trials*2/5 {
				t.Errorf("only %d trials gave an error", noticed)
			}
		})
	}
}

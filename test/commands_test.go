package test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"meshz/internal/command/info"
)

func TestInPlaceInEveryContainerAndLayout(t *testing.T) {
	for _, container := range []string{"CDF-1", "CDF-2", "CDF-5", "NetCDF-4"} {
		for _, layout := range layouts {
			t.Run(container+"/"+layout, func(t *testing.T) {
				f := newFolder(t)
				then := time.Date(2001, 2, 3, 4, 5, 6, 7, time.UTC)
				f.sample("original.nc", "--format", container)
				f.copy("original.nc", "a.nc")
				f.must(os.Chmod(f.path("a.nc"), 0o440))
				f.must(os.Chtimes(f.path("a.nc"), then, then))
				owner := os.Getuid()
				if os.Chown(f.path("a.nc"), 1234, 1234) == nil {
					owner = 1234
				}
				f.expect(
					0,
					says("variable", "bound", "predictor", "bytes before", "ratio", "kriging"),
					words("compress --rel 1e-3 --in-place a.nc --layout "+layout)...)
				f.expect(0, says("temperature:meshz_mesh = \"mpas\"", "meshz_mesh_hash", "meshz restore -o"), "ncdump",
					"-h", "a.nc")
				f.expect(0, says("skipped", "already compressed"), words("compress --rel 1 --in-place a.nc")...)
				f.meshz("verify original.nc a.nc")
				f.meshz("restore -o marked.nc a.nc")
				if changed := strings.Fields(f.run("check.py", "original.nc", "marked.nc")); len(changed) != 5 {
					t.Errorf("%v changed, want the five fields", changed)
				}
				f.meshz("restore --in-place --no-provenance a.nc")
				f.sameHeader("original.nc", "a.nc")
				info, err := os.Stat(f.path("a.nc"))
				status, _ := info.Sys().(*syscall.Stat_t)
				if err != nil || info.Mode() != 0o440 || !info.ModTime().Equal(then) || int(status.Uid) != owner {
					t.Errorf("mode %v, time %v, owner %d", info.Mode(), info.ModTime(), status.Uid)
				}
				f.noLitter()
			})
		}
	}
}

func TestLosslessGivesAClassicFileBackByteForByte(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.roundTrip("a.nc", "--abs 0")
	f.sameBytes("a.nc", "r.nc")
}

func TestOutputDoesNotDependOnThreadsOrKernels(t *testing.T) {
	f := newFolder(t)
	f.meshz("sample --cells 67000 --levels 9 --steps 1 -o whole.nc") // two tiles
	f.run("ncks", "-h", "-v", "ssh,temperature,latCell,lonCell", "whole.nc", "a.nc")
	f.run("go", "-C", root, "build", "-tags", "purego", "-o", f.path("pure"), "./cmd/meshz")
	for _, flags := range []string{"--rel=1e-3", "--pwrel=1e-2 --layout=opaque"} {
		f.meshz("compress -f --threads 1 -o one.nc a.nc " + flags)
		f.meshz("compress -f --threads 8 -o eight.nc a.nc " + flags)
		f.sameBytes("one.nc", "eight.nc")
		f.run(append([]string{"./pure"}, words("compress -f -o pure.nc a.nc " + flags)[1:]...)...)
		f.sameBytes("one.nc", "pure.nc")
	}
}

func TestMeshFromAnotherFile(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc", "--cells", "3000")
	f.split("a.nc", "history.nc", "mesh.nc")
	f.sample("same size.nc", "--cells", "3000", "--seed", "2")
	f.sample("smaller.nc")

	f.copy("history.nc", "alone/history.nc")
	f.expect(0, says("warning", "--mesh", "mesh-free"), words("compress --rel 1e-3 -o free.nc alone/history.nc")...)
	f.expect(
		1,
		says("history.nc", "smaller.nc", "3000", "700"),
		words("compress --rel 1e-3 -o c.nc --mesh smaller.nc history.nc")...)
	f.expect(
		1,
		says("history.nc", "traversal", "--mesh"),
		words("compress --rel 1e-3 -o c.nc --predictor traversal alone/history.nc")...)
	for _, predictor := range []string{"kriging", "traversal"} {
		r := f.roundTrip("history.nc", "--rel 1e-3 --predictor "+predictor, "--mesh", "mesh.nc")
		if r.MeshBytes == 0 || f.variable(r, "ssh").Predictor != predictor {
			t.Errorf("%s: %+v", predictor, r)
		}
	}
	forced := f.result("compress -f --rel 1e-1 --predictor kriging --mesh mesh.nc -o c.nc history.nc")
	auto := f.result("compress -f --rel 1e-1 --mesh mesh.nc -o c.nc history.nc")
	if auto.MeshBytes != 0 || auto.BytesAfter >= forced.BytesAfter {
		t.Errorf("auto made %d bytes, and an embedded mesh %d", auto.BytesAfter, forced.BytesAfter)
	}

	f.roundTrip("history.nc", "--rel 1e-3 --link-mesh", "--mesh", "mesh.nc")
	f.expect(1, says("c.nc", "same size.nc", "hash"), words("restore -f -o r.nc c.nc --mesh", "same size.nc")...)
	f.copy("mesh.nc", "moved/mesh.nc")
	f.must(os.Remove(f.path("mesh.nc")))
	f.expect(1, says("c.nc", "mesh.nc", "MESHZ_MESH_PATH"), words("restore -f -o r.nc c.nc")...)
	f.must(syscall.Mkfifo(f.path("mesh.nc"), 0o600))
	f.expect(1, says("missing"), words("restore -f --salvage -o r.nc c.nc")...)
	f.meshz("restore -f -o r.nc --mesh moved/mesh.nc c.nc")
	f.with("MESHZ_MESH_PATH=moved").meshz("restore -f -o r.nc c.nc")
}

func TestConfigRules(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.write("b.yaml", []byte(`default: {rel: 1e-4}
variables:
  "*a*": {rel: 1e-2}
  temperature: {abs: 0.01, rel: 1}
  salinity: lossless
  bottomDepth: {abs: 2}
  latCell: {abs: 1}
`))
	planned := f.result("compress --config b.yaml --dry-run --in-place a.nc")
	done := f.roundTrip("a.nc", "--config b.yaml")
	for name, rule := range map[string]string{
		"ssh": "default", "temperature": "temperature", "normalVelocity": "*a*", "bottomDepth": "bottomDepth",
		"salinity": "", "latCell": "", "latEdge": "",
	} {
		p, d := f.variable(planned, name), f.variable(done, name)
		if p.Lossy != (rule != "") || d.Lossy != p.Lossy || p.Lossy && (p.Rule != rule || *p.Bound != *d.Bound) {
			t.Errorf("%s: planned %+v, done %+v", name, p, d)
		}
	}
	if *f.variable(done, "temperature").Bound != 0.01 ||
		math.Abs(float64(planned.BytesAfter)/float64(done.BytesAfter)-1) > 0.1 {
		t.Errorf("the tighter bound does not hold, or %d bytes were planned for %d",
			planned.BytesAfter, done.BytesAfter)
	}

	f.copy("a.nc", "kept.nc")
	f.write("typo.yaml", []byte("default: {rel: 1e-3}\nvariables: {salinty: lossless}\n"))
	f.expect(0, says("warning", "salinty", `"salinity"`), words("compress -f --config typo.yaml -o c.nc a.nc")...)
	f.expect(1, says("salinty", `"salinity"`), words("compress --config typo.yaml --in-place a.nc")...)
	f.sameBytes("a.nc", "kept.nc")
}

func TestVerifyCatchesBrokenBounds(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.roundTrip("a.nc", "--rel 1e-3")
	v := f.variable(f.result("verify a.nc r.nc"), "temperature")
	if !v.OK || *v.MaxError > *v.Bound || *v.PSNR < 60 || *v.CPSNR < *v.PSNR {
		t.Errorf("%+v", v.Metrics)
	}
	f.expect(1, says("exceeds"), words("verify --rel 1e-4 a.nc c.nc")...)
	for script, phrase := range map[string]string{
		"ssh(0,5)=ssh(0,5)+0.1": "exceeds", "bottomDepth(3)=1": "bottomDepth",
		"where(temperature<-1e30)temperature=10": "fills",
	} {
		f.run("ncap2", "-O", "-s", script, "r.nc", "changed.nc")
		f.expect(1, says(phrase), words("verify a.nc changed.nc")...)
	}
	f.run("ncks", "-7", "--ppc", "ssh=.2", "a.nc", "foreign.nc")
	f.expect(0, says("no bound is recorded for ssh"), words("verify a.nc foreign.nc")...)
	f.meshz("verify --abs 0.01 a.nc foreign.nc")
	f.expect(1, says("ssh"), words("verify --abs 1e-5 a.nc foreign.nc")...)
}

func TestErrorsAddUp(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.roundTrip("a.nc", "--abs 0.25")
	f.expect(0, says("warning", "add up"), words("compress --abs 0.5 --in-place r.nc")...)
	f.meshz("restore --in-place r.nc")
	f.expect(0, says("ssh:meshz_error_bound = 0.75"), "ncdump", "-h", "r.nc")
	f.run("check.py", "a.nc", "r.nc")
}

func TestRestoringAPart(t *testing.T) {
	const needed = "^l..Cell$,^l..Vertex$,cellsOnVertex,bottomDepth,maxLevelCell"
	for _, container := range []string{"CDF-2", "NetCDF-4"} {
		t.Run(container, func(t *testing.T) {
			f := newFolder(t)
			f.sample("a.nc", "--steps", "7", "--format", container)
			f.roundTrip("a.nc", "--rel 1e-3")
			f.meshz("restore --variables temperature --time 2:5 -o part.nc c.nc")
			f.run("ncks", "-h", "-v", "temperature,xtime,"+needed, "-d", "Time,2,4", "r.nc", "cut.nc")
			if changed := f.run("check.py", "cut.nc", "part.nc"); changed != "" {
				t.Errorf("%s differs from the whole", changed)
			}
			f.expect(1, says(`"temperature"`), words("restore --variables temprature -o x.nc c.nc")...)
			f.expect(1, says("7 time steps"), words("restore --time 7 -o x.nc c.nc")...)
		})
	}
}

func TestUsage(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	for _, line := range []string{
		"", "compres", "compress -o c.nc a.nc", "compress --rel 1e-3 a.nc",
		"compress --rel 1e-3 --abs 1 -o c.nc a.nc", "compress --rel -1 -o c.nc a.nc",
		"compress --rel nan -o c.nc a.nc", "compress --rel 1e-3 -o c.nc --in-place a.nc",
		"compress --rel 1e-3 -o c.nc", "compress --rel 1 --layout x -o c.nc a.nc",
		"compress --rel 1 --link-mesh -o c.nc a.nc", "restore --in-place --variables ssh a.nc",
		"restore --time 5:2 -o r.nc a.nc", "verify --shard 5/4 a.nc",
		"verify --max-memory lots a.nc", "info", "report a.nc", "suggest --rel 1e-3 --ratio 5 a.nc", "sample --bogus",
	} {
		f.expect(2, says("--help"), words(line)...)
	}
	for _, name := range []string{
		"compress", "restore", "verify", "info", "suggest", "report", "sample", "plugin", "completion",
	} {
		f.expect(0, says("Examples:", "Exit status"), "meshz", name, "--help")
	}
	f.expect(0, says("meshz 1."), "meshz", "--version")
	f.copy("a.nc", "taken.nc")
	f.expect(1, says("taken.nc", "--force"), words("compress --rel 1e-3 -o taken.nc a.nc")...)
	f.expect(1, says("--in-place"), words("compress --rel 1e-3 -f -o a.nc a.nc")...)
	f.sameBytes("a.nc", "taken.nc")
	got := decodeLines[info.Info](f, f.meshz("info --json a.nc"))[0]
	if len(got.Meshes) != 3 || got.Variables[0].Reason != "mesh geometry" {
		t.Errorf("%+v", got)
	}
	f.expect(
		0,
		says("--link-mesh"),
		"bash",
		"-c",
		fmt.Sprintf(`source %s; COMP_WORDS=(meshz compress --li); COMP_CWORD=2; _meshz; echo $COMPREPLY`,
			filepath.Join(prefix, "share/bash-completion/completions/meshz")),
	)
	f.expect(0, says("0/1 file"), "script", "-qec", "meshz compress --rel 1e-3 -o c.nc a.nc", "/dev/null")
}

func TestQualityFloorsAndPointwiseBounds(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc", "--cells", "3000")
	f.checkFloors("a.nc", "temperature")
	f.roundTrip("a.nc", "--pwrel 1%")
	f.meshz("verify --pwrel 0.01 a.nc r.nc")
	f.expect(1, says("of themselves"), words("verify --pwrel 0.005 a.nc r.nc")...)
}

// checkFloors checks that psnr and cpsnr are met for a variable, and overshot by at most 1 dB.
func (f *folder) checkFloors(file, name string, mesh ...string) {
	f.Helper()
	for _, measure := range []string{"psnr", "cpsnr"} {
		for _, floor := range []float64{40, 75} {
			f.write("floor.yaml", fmt.Appendf(nil, "variables: {%q: {%s: %g}}", name, measure, floor))
			f.meshz("compress -f -o c.nc --config floor.yaml", append(mesh, file)...)
			for _, v := range f.result("verify", append(mesh, file, "c.nc")...).Variables {
				reached := v.PSNR
				if measure == "cpsnr" && v.CPSNR != nil {
					reached = v.CPSNR
				}
				if v.Path == "/"+name && (*reached < floor || *reached > floor+1) {
					f.Errorf("%s: a %s of %g was asked for, and %g reached", name, measure, floor, *reached)
				}
			}
		}
	}
}

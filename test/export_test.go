package test

import (
	"os"
	"testing"
)

func TestAnExportKeepsWhatMustBeExact(t *testing.T) {
	f := newFolder(t)
	f.run("exports.py", "write", "a.nc")
	f.write("bounds.yaml", []byte("{default: {rel: 0.01}, variables: {levels: {rel: 0.01, per: level}}}"))
	for _, flags := range []string{"", "--compact", "--layout opaque"} {
		compressed := f.result("compress --config bounds.yaml --lossy-packed -f -o c.nc a.nc " + flags)
		f.meshz("export -f -o plain.nc c.nc")
		f.run("exports.py", "judge", "a.nc", "plain.nc")
		for _, v := range f.result("verify a.nc plain.nc").Variables {
			first := f.variable(compressed, v.Name)
			if v.Lossy && (*v.Bound <= *first.Bound || *v.Bound > 2**first.Bound) {
				t.Errorf("%s had the bound %g, and has %g", v.Name, *first.Bound, *v.Bound)
			}
		}
	}
}

func TestAnExportIsSmall(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc", "--cells", "3000", "--levels", "20")
	for _, bound := range []string{"--rel 1e-3", "--pwrel 1e-2"} {
		f.meshz("compress -f -o c.nc a.nc " + bound)
		f.meshz("export -f -o plain.nc c.nc")
		f.run("check.py", "a.nc", "plain.nc")
		f.meshz("restore -f -o r.nc c.nc")
		f.run("nccopy", "-d4", "-s", "r.nc", "deflated.nc")
		if ours, theirs := len(f.read("plain.nc")), len(f.read("deflated.nc")); ours > theirs*2/3 {
			t.Errorf("with %s it has %d bytes, and a deflated copy %d", bound, ours, theirs)
		}
	}

	f.meshz("verify --pwrel 2e-2 a.nc plain.nc")
}

func TestExportingPartsAndFolders(t *testing.T) {
	f := newFolder(t)
	f.must(os.Mkdir(f.path("run"), 0o755))
	f.sample("a.nc", "--steps", "4")
	f.meshz("compress --rel 1e-3 -o run/plain.nc a.nc")
	f.meshz("compress --rel 1e-3 --conserve -o run/means.nc a.nc")
	f.expect(0, says("2 exported", "conserved mean"), words("export --variables ssh --steps 1::2 -o out run")...)
	f.expect(0, says("2 skipped"), words("export --variables ssh --steps 1::2 -o out run")...)

	f.meshz("restore --variables ssh --steps 1::2 -o r.nc run/means.nc")
	f.sameOutput("r.nc", "out/means.nc", "ncks", "-H", "--trd")
	const withItsMesh = "ssh,xtime,latCell,lonCell,latVertex,lonVertex,cellsOnVertex"
	f.run("ncks", "-d", "Time,1,,2", "-v", withItsMesh, "a.nc", "cut.nc")
	f.run("check.py", "cut.nc", "out/plain.nc")

	f.split("a.nc", "history.nc", "mesh.nc")
	f.meshz("compress --rel 1e-3 --mesh mesh.nc -o apart.nc history.nc")
	f.expect(0, says("send that file too"), words("export -o sent.nc apart.nc")...)

	f.expect(1, says("output too"), words("export -f -o run/plain.nc run/plain.nc")...)
	f.expect(0, says("not compressed"), words("export -o again.nc out/plain.nc")...)
	f.expect(2, says("-o OUT"), words("export run/plain.nc")...)
	f.noLitter()
}

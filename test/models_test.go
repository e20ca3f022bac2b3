package test

import (
	"os"
	"path"
	"strings"
	"testing"

	"meshz/internal/file/draft"
	"meshz/internal/file/store"
)

func TestRolesGoByEvidence(t *testing.T) {
	f := newFolder(t)
	f.run("models.py", "roles", "a.nc")
	header := f.run("ncdump", "-h", "a.nc")
	for _, v := range f.roundTrip("a.nc", "--rel 1e-3").Variables {
		if isField := strings.Contains(header, "\t"+path.Base(v.Name)+`:comment = "field"`); v.Lossy != isField {
			t.Errorf("%s is lossy: %v, for this: %s", v.Name, v.Lossy, v.Reason)
		}
	}
}

func TestAMeshBesideTheFileIsUsedIfItHelps(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc", "--cells", "3000", "--steps", "4")
	f.sample("other.nc", "--cells", "3000", "--seed", "2")
	f.sample("small.nc")
	f.split("a.nc", "history.nc", "mesh.nc")
	for from, to := range map[string]string{
		"history.nc": "run/history.nc", "other.nc": "run/grid_of_another_run.nc", "small.nc": "run/grid_too_small.nc",
	} {
		f.copy(from, to)
	}

	f.run("mkfifo", "run/mesh.pipe")
	free := f.result("compress --rel 1e-3 -o free.nc run/history.nc")
	if free.MeshFile != "" || !strings.Contains(free.Warnings[0], "--mesh") {
		t.Errorf("a wrong mesh was taken: %+v", free)
	}

	f.copy("mesh.nc", "run/init.nc")
	f.copy("history.nc", "run/later.nc")
	f.expect(0, says("init.nc", "beside it"), words("compress --rel 1e-3 -o c.nc run/history.nc")...)
	f.expect(0, says("init.nc"), words("info run/history.nc")...)
	if size := int64(len(f.read("c.nc"))); size >= free.BytesAfter {
		t.Errorf("it takes %d bytes with its mesh, and %d without", size, free.BytesAfter)
	}

	f.meshz("compress --rel 1e-3 --in-place run")
	f.must(os.Remove(f.path("run/init.nc")))
	f.meshz("verify history.nc run/later.nc")
	if v := f.variable(f.result("info run/later.nc"), "temperature"); v.Predictor != "kriging" {
		t.Errorf("%+v", v)
	}
}

func TestNoMeshIsCopiedForFlags(t *testing.T) {
	f := newFolder(t)
	file, values := alongALine()
	draft.Add(file, "dry", "Time nCells", make([]float64, len(values)))
	draft.Add(file, "elsewhere", "Time nCells", values)
	f.must(file.Write(f.path("a.nc"), store.CDF2))
	f.write("b.yaml", []byte("variables: {dry: {abs: 0.1}}"))
	if r := f.result("compress --config b.yaml --in-place a.nc"); r.MeshBytes > 0 || r.Warnings != nil {
		t.Errorf("%+v", r)
	}
}

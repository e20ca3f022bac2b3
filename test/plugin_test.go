package test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// withPlugin sets HDF5_PLUGIN_PATH and nothing else: meshz is not on the PATH.
func (f *folder) withPlugin() *folder {
	return f.with("PATH="+toolsPath, "HDF5_PLUGIN_PATH="+filepath.Join(prefix, "lib/hdf5/plugin"))
}

// readEveryWay holds a mesh in each of the three ways, and compares what each tool reads with the restored file.
func (f *folder) readEveryWay(name, history, mesh string) {
	f.copy(history, "joined.nc")
	f.run("ncks", "-A", "-h", mesh, "joined.nc")
	for holding, args := range map[string][]string{
		"in file": {"joined.nc"}, "embedded": {"--mesh", mesh, history},
		mesh: {"--link-mesh", "--mesh", mesh, history},
	} {
		f.meshz("compress -f --rel 1e-3 --predictor kriging -o c.nc", args...)
		f.expect(0, says(holding, "kriging"), "meshz", "info", "c.nc")
		f.meshz("restore -f -o r.nc c.nc")
		f.run("nccopy", "-k", "nc4", "r.nc", "r4.nc")
		p := f.withPlugin().with("NAME=" + name)
		p.run("readers.py", "libraries", name, "c.nc", "r.nc")
		p.run("readers.py", "moved", name, "c.nc", "r.nc")
		for _, script := range []string{
			`h5dump -m %.17g -A 0 -d $NAME "$0"`,
			`echo; ncdump -v $NAME "$0" | sed -n "/^ $NAME =/,/;/p"`,
			`ncks -H -C --trd -v $NAME "$0"`,
			`ncra -O -h -C -v $NAME "$0" "$0" mean.nc >&2; ncks -H -C --trd -v $NAME mean.nc`,
			`cdo -s outputf,%.17g -selname,$NAME "$0"`,
			`nccopy "$0" copy.nc; ncks -H -C --trd -v $NAME copy.nc`,
			`ncks -O "$0" copy.nc >&2; ncks -H -C --trd -v $NAME copy.nc`,
			`h5repack "$0" copy.nc; ncks -H -C --trd -v $NAME copy.nc`,
		} {
			p.sameOutput("r4.nc", "c.nc", "bash", "-eo", "pipefail", "-c", script+` | grep -v -e DATASPACE -e '^$'`)
		}
	}
}

func TestThePluginServesEveryReader(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.split("a.nc", "history.nc", "mesh.nc")
	f.readEveryWay("temperature", "history.nc", f.path("mesh.nc"))
}

func TestThePluginWithThreadsForksAndSeveralMeshes(t *testing.T) {
	f := newFolder(t)
	for _, seed := range []string{"1", "2"} {
		f.sample("a"+seed, "--seed", seed)
		f.meshz("compress --rel 1e-3 -o c" + seed + " a" + seed)
		f.meshz("restore -o r" + seed + " c" + seed)
	}
	f.withPlugin().run("readers.py", "together", "temperature", "c1", "r1", "c2", "r2")
	f.withPlugin().run("readers.py", "months", "ssh", "c1", "r1", "c1", "r1")

	helper := strings.TrimSpace(f.withPlugin().run("readers.py", "killed", "ssh", "c1", "r1"))
	for deadline := time.Now().Add(10 * time.Minute); ; time.Sleep(20 * time.Millisecond) {
		status, err := os.ReadFile("/proc/" + helper + "/status")
		if err != nil || strings.Contains(string(status), "State:\tZ") {
			break
		}
		if time.Now().After(deadline) {
			t.Fatal("the helper outlived its host")
		}
	}
}

func TestCopiesAndAppendsThroughThePluginRestore(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.roundTrip("a.nc", "--rel 1e-3")
	p := f.withPlugin()
	for _, copier := range []string{"nccopy", "h5repack", "ncks -h -O"} {
		p.run(append(strings.Fields(copier), "c.nc", "copy.nc")...)
		f.meshz("restore -f -o again.nc copy.nc")
		if changed := f.run("check.py", "r.nc", "again.nc"); changed != "" {
			t.Errorf("%s changed %s", copier, changed)
		}
	}
	f.run("ncrcat", "-h", "r.nc", "r.nc", "twice.nc")
	p.run("ncrcat", "-h", "--rec_apn", "r.nc", "c.nc")
	f.meshz("restore -f -o again.nc c.nc")
	if changed := f.run("check.py", "twice.nc", "again.nc"); changed != "" {
		t.Errorf("appending changed %s", changed)
	}
}

func TestWithoutThePluginReadsFailLoudly(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.meshz("compress --rel 1e-3 -o c.nc a.nc")
	f.run("ncdump", "-v", "bottomDepth", "c.nc")
	f.run("readers.py", "failing", "ssh", "c.nc")
	for _, line := range []string{
		"ncdump -v ssh c.nc", "h5dump -d ssh c.nc", "nccopy c.nc copy.nc", "ncks -O c.nc copy.nc",
	} {
		if f.try(strings.Fields(line)...).status == 0 {
			t.Errorf("%s succeeded", line)
		}
	}
	// An opaque file needs no plugin to be copied.
	f.roundTrip("a.nc", "--rel 1e-3 --layout opaque")
	f.run("nccopy", "c.nc", "copy.nc")
	f.meshz("verify a.nc copy.nc")
}

func TestThePluginNamesTheCauseOfAFailure(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.split("a.nc", "history.nc", "mesh.nc")
	f.meshz("compress --rel 1e-3 --link-mesh --mesh mesh.nc -o c.nc history.nc")
	f.meshz("restore -o r.nc c.nc")
	p := f.withPlugin()
	p.expect(0, says("has not answered"), "readers.py", "stopped", "ssh", "c.nc")

	f.copy(filepath.Join(prefix, "lib/hdf5/plugin/libh5meshz.so"), "alone/libh5meshz.so")
	alone := f.with("HDF5_PLUGIN_PATH=alone")
	alone.run("readers.py", "libraries", "ssh", "c.nc", "r.nc") // through the PATH
	alone.with("PATH=/nonexistent").expect(0, says("cannot start the helper"), "readers.py", "failing", "ssh", "c.nc")
	f.must(os.Symlink("/bin/false", f.path("alone/meshz")))
	alone.expect(0, says("helper process died"), "readers.py", "failing", "ssh", "c.nc")

	f.run("readers.py", "flip", "temperature", "c.nc")
	failed := p.expect(0, says("damaged"), "readers.py", "failing", "temperature", "c.nc")
	if isDebians := os.Getenv("MESHZ_TEST_PYTHON") == ""; isDebians && !strings.Contains(failed.stdout, "damaged") {
		t.Error(failed.stdout) // today's HDF5 discards the errors of a filter, so its exception cannot have them
	}
	f.must(os.Rename(f.path("mesh.nc"), f.path("renamed.nc")))
	p.expect(1, says("mesh.nc", "missing"), "ncdump", "-v", "ssh", "c.nc")
	p.with("MESHZ_MESH_PATH="+f.path("renamed.nc")).run("readers.py", "libraries", "ssh", "c.nc", "r.nc")
}

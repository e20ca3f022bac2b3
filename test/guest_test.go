package test

import (
	"path/filepath"
	"strings"
	"testing"
)

func (f *folder) compressedSample() *folder {
	f.sample("a.nc")
	f.meshz("compress --rel 1e-3 -o c.nc a.nc")
	f.meshz("restore -o r.nc c.nc")
	return f.withPlugin()
}

func TestThePluginIsAGoodGuest(t *testing.T) {
	p := newFolder(t).compressedSample()
	hosts := []string{"closed_streams", "data_file_as_stderr", "unlinked", "replaced", "waiting", "adopting"}
	for _, host := range hosts {
		p.run("guests.py", host, "c.nc", "r.nc")
	}
	for _, locking := range []string{"TRUE", "BEST_EFFORT"} {
		p.with("HDF5_USE_FILE_LOCKING="+locking).run("guests.py", "writing", "c.nc", "r.nc")
	}
}

func TestThePluginLineKeepsOtherFolders(t *testing.T) {
	f := newFolder(t).with("HDF5_PLUGIN_PATH=/a b:/c")
	got := f.run("sh", "-c", `eval "$(meshz plugin)"; eval "$(meshz plugin)"; printf %s "$HDF5_PLUGIN_PATH"`)
	if want := filepath.Join(prefix, "lib/hdf5/plugin") + ":/a b:/c"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestFortranMPIAndVTKReadThroughThePlugin(t *testing.T) {
	long(t)
	f := newFolder(t)
	p := f.compressedSample()
	readers := filepath.Join(root, "test/readers")
	f.run("sh", "-c", `gfortran -o fortran "$0" $(nf-config --fflags --flibs)`, readers+"/netcdf.f90")
	p.sameOutput("r.nc", "c.nc", "./fortran")

	f.run("sh", "-c", `mpicc.openmpi -o parallel "$0" $(pkg-config --cflags --libs hdf5-openmpi)`,
		readers+"/parallel.c")
	f.run("nccopy", "-k", "nc4", "r.nc", "r4.nc")
	const twoRanks = "mpirun.openmpi --allow-run-as-root --oversubscribe --mca btl self,vader -n 2 ./parallel"
	p.sameOutput("r4.nc", "c.nc", strings.Fields(twoRanks)...)

	f.run("conventions.py", "vtk_cells", "a.hdf", "strips")
	f.meshz("compress --rel 1e-3 -o c.hdf a.hdf")
	f.meshz("restore -o r.hdf c.hdf")
	p.sameOutput("r.hdf", "c.hdf", "vtk_reader.py")
}

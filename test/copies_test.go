package test

import (
	"strings"
	"testing"
)

// months writes c1.nc and c2.nc, with other bounds, and their restored r1.nc and r2.nc.
// As in MPAS's monthly means the first variable by name is lossy, and NCO gives the others its filter.
func (f *folder) months() {
	f.sample("a.nc", "--steps", "3")
	f.split("a.nc", "history.nc", "mesh.nc")
	for month, bound := range map[string]string{"1": "1e-4", "2": "1e-2"} {
		f.meshz("compress --mesh mesh.nc --predictor kriging history.nc --rel " + bound + " -o c" + month + ".nc")
		f.meshz("restore -o r" + month + ".nc c" + month + ".nc")
	}
}

func (f *folder) sameValues(a, b, name string) {
	f.Helper()
	f.sameOutput(a, b, "sh", "-c", `echo; ncdump -p 9,17 -v `+name+` "$0" | sed -n "/^ `+name+` =/,/;/p"`)
}

func TestFaithfulCopiesKeepTheirBounds(t *testing.T) {
	f := newFolder(t)
	f.months()
	f.write("resave.py", []byte("import sys, xarray; xarray.open_dataset(sys.argv[1]).to_netcdf(sys.argv[2])"))
	for _, copier := range []string{
		"nccopy", "nccopy -d1 -s", "nccopy -k cdf5", "nccopy -c Time/1", "h5repack", "h5repack -f GZIP=1",
		"ncks -O", "ncks -O -6", "ncks -O -L1", python + " resave.py",
	} {
		f.withPlugin().run(append(strings.Fields(copier), "c1.nc", "copy.nc")...)
		f.meshz("verify copy.nc")
		if r := f.result("restore -f -o again.nc copy.nc"); r.Status != "restored" || r.Warnings != nil {
			t.Errorf("after %s: %+v", copier, r)
		}
		f.sameValues("r1.nc", "again.nc", "temperature")
		header := f.run("ncdump", "-h", "again.nc")
		if strings.Count(header, ":meshz") != 2 || strings.Count(header, ":meshz_error_bound") != 2 {
			t.Errorf("after %s, only the two bounds should be left of meshz:\n%s", copier, header)
		}
	}
}

func TestNoBoundIsClaimedForWhatAnotherToolHasChanged(t *testing.T) {
	f := newFolder(t)
	f.months()
	for _, line := range []string{
		"ncrcat -O $1 $2 $3", "ncra -O $1 $2 $3", "nces -O $1 $2 $3", "ncdiff -O $1 $2 $3",
		"ncap2 -O -s ssh=ssh*3 $1 $3", "ncpdq -O -P all_new $1 $3",
		"cp $1 $3; ncrcat --rec_apn $2 $3",
	} {
		f.withPlugin().run("sh", "-ec", line, "sh", "c1.nc", "c2.nc", "made.nc")
		f.run("sh", "-ec", line, "sh", "r1.nc", "r2.nc", "wanted.nc")
		f.meshz("verify made.nc")
		f.expect(0, says("ssh", "may no longer hold"), words("info made.nc")...)
		f.expect(0, says("ssh", "may no longer hold"), words("restore -f -o again.nc made.nc")...)
		f.sameValues("wanted.nc", "again.nc", "ssh")
		if header := f.run("ncdump", "-h", "again.nc"); strings.Contains(header, "ssh:meshz_error_bound") ||
			!strings.Contains(header, "ssh:meshz_lossy") {
			t.Errorf("after %s:\n%s", line, header)
		}
	}
	f.withPlugin().run("ncrcat", "-O", "-6", "c1.nc", "c2.nc", "plain.nc")
	if v := f.variable(f.result("compress --abs 0.5 --in-place plain.nc"), "ssh"); *v.Bound != 0.5 {
		t.Errorf("the bound of the first month was added: %v", *v.Bound)
	}
}

func TestBookkeepingIsOutOfSight(t *testing.T) {
	f := newFolder(t)
	f.months()
	p := f.withPlugin()
	for _, copier := range []string{"nccopy -k cdf5", "ncks -O -6"} {
		p.run(append(strings.Fields(copier), "c1.nc", "copy.nc")...)
		f.sameOutput("r1.nc", "copy.nc", "sh", "-c", `echo; ncdump -h "$0" | grep '^	[a-z]* .*(' | sort`)
	}
	got, want := p.try("cdo", "-s", "copy", "c1.nc", "copy.nc"), p.try("cdo", "-s", "copy", "r1.nc", "wanted.nc")
	if got != want {
		t.Errorf("CDO says %+v of the compressed file, and %+v of the restored one", got, want)
	}
	f.meshz("restore -o again.nc copy.nc")
	f.sameValues("wanted.nc", "again.nc", "ssh")
}

package test

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

const mainJob = `
	meshz sample -f --cells 300 -o a.nc; cp a.nc c.nc
	meshz compress --rel 1e-3 --in-place c.nc; meshz verify a.nc c.nc
	eval "$(meshz plugin)"; PATH=/usr/bin:/bin ncdump -v ssh c.nc
	meshz restore --in-place c.nc`

func (f *folder) runsTheMainJob(install string) {
	f.Helper()
	f.with("PATH="+install+"/bin:/usr/bin:/bin", "HDF5_PLUGIN_PATH=").
		expect(0, says("The plugin loads", "ssh ="), "bash", "-ec", mainJob)
}

func TestPackages(t *testing.T) {
	built := newFolder(t)
	packages := strings.Fields(built.run(filepath.Join(root, "scripts/package.sh"), "dist"))
	t.Run("tarball", func(t *testing.T) { testTarball(newFolder(t), packages[0]) })
	t.Run("deb", func(t *testing.T) { testDeb(newFolder(t), packages[1]) })
	t.Run("wheel", func(t *testing.T) { testWheel(newFolder(t), packages[2]) })
}

func testTarball(f *folder, tarball string) {
	f.run("tar", "--strip-components=1", "-xzf", tarball)
	f.runsTheMainJob(f.dir)
	f.expect(0, says(".SH COMPRESS", `\-\-in\-place`), "cat", "share/man/man1/meshz.1")
	f.expect(0, says("libhdf5", "libc6", "klauspost"), "ls", "share/doc/meshz/licences")
	symbols := f.run("objdump", "-T", "lib/hdf5/plugin/libh5meshz.so")
	versions := regexp.MustCompile(`GLIBC_2\.(\d+).*`).FindAllStringSubmatch(symbols, -1)
	for _, version := range versions {
		if minor, _ := strconv.Atoi(version[1]); minor > 17 {
			f.Errorf("the plugin needs %s", version[0])
		}
	}
	if versions == nil {
		f.Errorf("no versions were found in %s", symbols)
	}

	f.run("install", "-D", "bin/meshz", "empty/meshz")
	chroot := []string{"/usr/sbin/chroot", "empty", "/meshz"}
	if os.Geteuid() != 0 {
		chroot = append([]string{"unshare", "--map-root-user"}, chroot...)
	}
	for _, line := range []string{
		"sample --format NetCDF-4 -o a.nc", "sample --format NetCDF-4 -o c.nc", "compress --rel 1e-3 --in-place c.nc",
		"verify a.nc c.nc", "report a.nc c.nc -o r.html", "restore --in-place c.nc",
	} {
		f.run(append(chroot, strings.Fields(line)...)...)
	}
	f.run("check.py", "empty/a.nc", "empty/c.nc")
}

func testDeb(f *folder, deb string) {
	f.run("dpkg-deb", "-x", deb, ".")
	f.expect(0, says("libhdf5"), "dpkg-deb", "-f", deb, "Depends")
	f.runsTheMainJob(f.path("usr"))
	const printDefault = "import h5py; print(h5py.h5pl.get(0).decode(), end='')"
	usual := f.run("env", "-i", "/usr/bin/python3", "-c", printDefault)
	f.meshz("compress --rel 1e-3 --in-place c.nc")
	f.with("PATH=/usr/bin", "HDF5_PLUGIN_PATH="+f.dir+usual).run("ncdump", "-v", "ssh", "c.nc")
}

func (f *folder) pipInstall(what string) {
	f.run("/usr/bin/python3", "-m", "venv", "--system-site-packages", "--without-pip", "venv")
	f.run("venv/bin/python", "-m", "pip", "--isolated", "install", "--no-index", "--no-cache-dir", what)
	f.runsTheMainJob(f.path("venv"))
}

func testWheel(f *folder, wheel string) {
	f.pipInstall(wheel)
	f.run("env", "-i", "PATH=/usr/bin", "venv/bin/python", "-B", "-m", "pytest", filepath.Join(root, "python/tests"))
}

func TestPipInstallsFromGit(t *testing.T) {
	if _, err := os.Stat(filepath.Join(root, ".git")); err != nil {
		t.Skip("this is no git checkout")
	}
	f := newFolder(t)
	f.pipInstall("git+file://" + root)
	f.run("venv/bin/python", "-c", "import meshz; assert meshz.compress('a.nc', 'b.nc', rel=0.01).ratio > 1")
}

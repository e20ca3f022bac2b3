package test

import (
	"bytes"
	"debug/elf"
	"debug/macho"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const mainJob = `
	meshz sample -f --cells 300 -o a.nc; cp a.nc c.nc
	meshz compress --rel 1e-3 --in-place c.nc; meshz verify a.nc c.nc
	eval "$(meshz plugin)"; PATH=/usr/bin:/bin ncdump -v ssh c.nc
	meshz view --page > viewer.html; meshz restore --in-place c.nc`

func (f *folder) runsTheMainJob(install string) {
	f.Helper()
	f.with("PATH="+install+"/bin:/usr/bin:/bin", "HDF5_PLUGIN_PATH=").
		expect(0, says("The plugin loads", "ssh ="), "bash", "-ec", mainJob)
}

// built returns the package whose name matches a pattern, or skips the test.
func (f *folder) built(pattern string) string {
	dist := os.Getenv("MESHZ_TEST_PACKAGES")
	if dist == "" {
		f.Skip("scripts/test-packages.sh runs this")
	}
	found, _ := filepath.Glob(filepath.Join(dist, pattern))
	if len(found) != 1 {
		f.Fatalf("%s matches %v", pattern, found)
	}
	return found[0]
}

// needsNoNewGlibc looks at the versions of the symbols that an unpacked package uses.
func (f *folder) needsNoNewGlibc() {
	for _, name := range []string{"bin/meshz", "lib/hdf5/plugin/libh5meshz.so"} {
		file, err := elf.Open(f.path(name))
		f.must(err)
		symbols, err := file.ImportedSymbols()
		f.must(errors.Join(err, file.Close()))
		if len(symbols) == 0 {
			f.Errorf("%s uses no symbols", name)
		}
		for _, symbol := range symbols {
			var minor int
			if _, err := fmt.Sscanf(symbol.Version, "GLIBC_2.%d", &minor); err != nil || minor > 17 {
				f.Errorf("%s needs %+v", name, symbol)
			}
		}
	}
}

// runsTheReadme runs the examples of Python and of the command, in an environment that has meshz and xarray.
func (f *folder) runsTheReadme(environment string) {
	f.Helper()
	blocks := regexp.MustCompile("(?s)```(python|sh)\n(.*?)```").
		FindAllStringSubmatch(string(f.read(filepath.Join(root, "README.md"))), 2)
	for _, block := range blocks {
		own := *f.with("PATH="+environment+"/bin:/usr/bin:/bin", "HDF5_PLUGIN_PATH=")
		own.dir = f.TempDir()
		if block[1] == "python" {
			own.run(environment+"/bin/python", "-c", block[2])
		} else {
			own.run("bash", "-ec", block[2])
		}
	}
	if len(blocks) != 2 || blocks[0][1] == blocks[1][1] {
		f.Errorf("the README starts with %q", blocks)
	}
}

func TestTheCondaPackage(t *testing.T) {
	environment := os.Getenv("MESHZ_TEST_CONDA")
	if environment == "" {
		t.Skip("scripts/test-today.sh runs this")
	}
	f := newFolder(t)
	f.runsTheReadme(environment)
	f.sample("a.nc")
	f.meshz(inPlace + "a.nc")
	f.run("env", "-i", environment+"/bin/ncdump", "-v", "ssh", "a.nc") // with nothing set
}

func TestPackageForArm64(t *testing.T) {
	f := newFolder(t)
	f.built("*aarch64.whl")
	f.run("tar", "--strip-components=1", "-xzf", f.built("*-linux-arm64.tar.gz"))
	f.needsNoNewGlibc()
	emulated := func(line string, more ...string) {
		f.Helper()
		f.run(append(strings.Fields("qemu-aarch64 -L /usr/aarch64-linux-gnu bin/meshz "+line), more...)...)
	}
	golden, _ := filepath.Glob(filepath.Join(root, "testdata/*/files/*.nc"))
	for _, path := range golden {
		emulated("restore -f -o r.nc", path)
		f.hasGoldenValues("r.nc", path)
	}
	emulated("plugin")
	f.sample("a.nc", "--format", "NetCDF-4")
	f.copy("a.nc", "c.nc")
	emulated(inPlace + "--compact c.nc")
	f.meshz("verify a.nc c.nc")
	emulated("restore --in-place c.nc")
	f.run("check.py", "a.nc", "c.nc")
}

func TestPackageAsATarball(t *testing.T) {
	f := newFolder(t)
	f.run("tar", "--strip-components=1", "-xzf", f.built("*-linux-amd64.tar.gz"))
	f.runsTheMainJob(f.dir)
	f.expect(0, says(".SH COMPRESS", `\-\-in\-place`), "cat", "share/man/man1/meshz.1")
	f.expect(0, says("libhdf5", "libc6", "klauspost"), "ls", "share/doc/meshz/licences")
	f.expect(0, says("HDF5 2."), "bin/meshz", "--version")
	f.needsNoNewGlibc()

	// It needs nothing but glibc.
	f.run("install", "-D", "bin/meshz", "empty/meshz")
	f.run("sh", "-ec", `ldd bin/meshz | grep -oE '/\S+/(ld-linux|lib(c|m|dl|pthread|resolv)\.)\S+' | `+
		`xargs cp --parents -t empty`)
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

// Nothing here can run these, so the test looks at what macOS would look at before it runs them.
func TestPackagesForMacOS(t *testing.T) {
	for name, processor := range map[string]macho.Cpu{"arm64": macho.CpuArm64, "amd64": macho.CpuAmd64} {
		t.Run(name, func(t *testing.T) {
			f := newFolder(t)
			f.run("tar", "--strip-components=1", "-xzf", f.built("*-macos-"+name+".tar.gz"))
			wheel := f.built("*macosx*" + strings.Replace(name, "amd64", "x86_64", 1) + ".whl")
			f.run(python, "-m", "zipfile", "-e", wheel, ".")
			for _, path := range []string{"bin/meshz", "lib/hdf5/plugin/libh5meshz.so", "share/meshz/viewer.html"} {
				f.sameBytes(path, "meshz/"+path)
			}

			f.suitsMacOS("bin/meshz", processor, macho.TypeExec)
			symbols := f.suitsMacOS("lib/hdf5/plugin/libh5meshz.so", processor, macho.TypeDylib)
			if !slices.Contains(symbols, "_H5PLget_plugin_info") || !slices.Contains(symbols, "_H5PLget_plugin_type") {
				t.Errorf("the plugin has the symbols %v", symbols)
			}
		})
	}
}

// suitsMacOS returns the names of a file's symbols.
func (f *folder) suitsMacOS(name string, processor macho.Cpu, kind macho.Type) (symbols []string) {
	const codeSignature = 0x1d
	file, err := macho.NewFile(bytes.NewReader(f.read(name)))
	f.must(err)
	libraries, err := file.ImportedLibraries()
	f.must(err)

	isForeign := func(path string) bool {
		return !strings.HasPrefix(path, "/usr/lib/") && !strings.HasPrefix(path, "/System/Library/")
	}
	isSignature := func(load macho.Load) bool { return file.ByteOrder.Uint32(load.Raw()) == codeSignature }
	mayRun := processor != macho.CpuArm64 || slices.ContainsFunc(file.Loads, isSignature)
	if file.Cpu != processor || file.Type != kind || slices.ContainsFunc(libraries, isForeign) || !mayRun {
		f.Errorf("%s is a %v for %v, needs %v, and may run: %v", name, file.Type, file.Cpu, libraries, mayRun)
	}

	for _, symbol := range file.Symtab.Syms {
		symbols = append(symbols, symbol.Name)
	}

	return symbols
}

// scripts/test-elsewhere.sh runs the same files under wine.
func TestPackagesForWindows(t *testing.T) {
	f := newFolder(t)
	f.run(python, "-m", "zipfile", "-e", f.built("*-windows-amd64.zip"), "archive")
	f.run(python, "-m", "zipfile", "-e", f.built("*win_amd64.whl"), ".")
	unpacked, _ := filepath.Glob(f.path("archive/meshz-*"))
	for _, path := range []string{"bin/meshz.exe", "lib/hdf5/plugin/h5meshz.dll", "share/meshz/viewer.html"} {
		f.sameBytes(filepath.Join(unpacked[0], path), "meshz/"+path)
	}

	f.expect(0, says("mingw", "klauspost"), "ls", filepath.Join(unpacked[0], "share/doc/meshz/licences"))
}

func TestPackageForDebian(t *testing.T) {
	f := newFolder(t)
	deb := f.built("*.deb")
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

func TestPackageAsAWheel(t *testing.T) {
	f := newFolder(t)
	f.pipInstall(f.built("*manylinux*x86_64.whl"))
	f.runsTheReadme(f.path("venv"))
	f.run("env", "-i", "PATH=/usr/bin", "venv/bin/python", "-B", "-m", "pytest", filepath.Join(root, "python/tests"))
}

func TestPackageFromGit(t *testing.T) {
	if _, err := os.Stat(filepath.Join(root, ".git")); err != nil {
		t.Skip("this is no git checkout")
	}
	f := newFolder(t)
	f.built("*.deb") // it takes as long as the others, so it runs with them
	f.pipInstall("git+file://" + root)
	f.run("venv/bin/python", "-c", "import meshz; assert meshz.compress('a.nc', 'b.nc', rel=0.01).ratio > 1")
}

package test

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"meshz/internal/archive"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
)

// readingBuild builds the meshz that has no C library, with the plugin beside it.
func (f *folder) readingBuild() string {
	program := f.path("reading/meshz")
	f.with("CGO_ENABLED=0").run("go", "-C", root, "build", "-o", program, "./cmd/meshz")
	f.run("cp", prefix+"/lib/hdf5/plugin/libh5meshz.so", "reading")
	return program
}

func TestTheBuildWithNoLibrary(t *testing.T) {
	f := newFolder(t)
	reading := f.readingBuild()
	golden, _ := filepath.Glob(filepath.Join(root, "testdata/v*/files/*.nc"))
	for _, path := range golden {
		for _, command := range []string{"info", "verify"} {
			ours, theirs := f.run(reading, command, "--json", path), f.meshz(command+" --json", path)
			if ours != theirs {
				t.Errorf("%s says\n%s\nand not\n%s", command, ours, theirs)
			}
		}

		f.meshz("restore -f -o full.nc", path)
		if bytes.HasPrefix(f.read("full.nc"), []byte("CDF")) {
			f.run(reading, "restore", "-f", "-o", "r.nc", path)
			f.sameBytes("full.nc", "r.nc")
		} else {
			f.expect(1, says("full build"), reading, "restore", "-f", "-o", "r.nc", path)
		}
	}

	f.sample("a.nc")
	f.meshz("compress --rel 1e-3 --compact -o c.nc a.nc")
	f.meshz("restore -f -o r.nc c.nc")
	f.run(reading, "verify", "a.nc", "c.nc")
	f.with("HDF5_PLUGIN_PATH="+f.path("reading"), "PATH=/usr/bin").
		sameOutput("c.nc", "r.nc", "sh", "-c", `ncks -H -C -v ssh,latCell "$0"`)
	for _, line := range []string{"compress --rel 1 -o x.nc a.nc", "extract -o x.nc c.nc", "restore --in-place c.nc"} {
		f.expect(1, says("full build"), append([]string{reading}, strings.Fields(line)...)...)
	}

	f.noLitter()
}

// contentsByOwnReader returns the values of each variable, unless it fails or finds that one has changed.
func contentsByOwnReader(data []byte) (map[string][]byte, error) {
	reader := io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	file, err := archive.OpenReader("damaged", reader, archive.Options{Reader: store.OnlyOwn})
	if err != nil {
		return nil, err
	}
	defer file.Close()

	contents := map[string][]byte{}
	for o := range file.Root.All() {
		for _, a := range o.Attributes {
			if !a.Type.Indirect { // the others rest on the global heap, where HDF5 has no checksums
				contents[o.Path+":"+a.Name] = a.Data
			}
		}

		if o.IsVariable() {
			if contents[o.Path], err = file.ReadAny(o, tree.Whole(o.Space.Dims)); err != nil {
				return nil, err
			}
		}
	}

	if changes := file.Changes(nil); changes != nil {
		return nil, errors.New(changes[0])
	}

	return contents, nil
}

func TestOurOwnReaderGivesNoWrongValuesFromDamagedFiles(t *testing.T) {
	f := newFolder(t)
	f.meshz("sample --cells 200 --levels 2 --steps 3 --format NetCDF-4 -o a.nc")
	for i, flags := range []string{"", "--compact", "--layout opaque"} {
		f.meshz("compress --rel 1e-2 -f -o c.nc a.nc " + flags)
		sound, random, refused := f.read("c.nc"), rand.New(rand.NewPCG(1, uint64(i))), 0
		wanted, err := contentsByOwnReader(sound)
		f.must(err)
		for range trials(500, 20000) {
			data, at := bytes.Clone(sound), random.IntN(len(sound))
			for place := at; place < min(at+1+random.IntN(2)*random.IntN(40), len(data)); place++ {
				data[place] ^= byte(1 + random.IntN(255))
			}

			if got, err := contentsByOwnReader(data); err != nil {
				refused++
			} else if !maps.EqualFunc(got, wanted, bytes.Equal) {
				t.Fatalf("with %q, damage at byte %d gives other values", flags, at)
			}
		}

		if refused == 0 {
			t.Error("no damage was noticed")
		}
	}
}

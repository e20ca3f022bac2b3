package test

import (
	"strings"
	"testing"
)

// edit runs a line of Python on a file that h5py has open as f.
func (f *folder) edit(name, line string) {
	f.Helper()
	const opening = "import h5py, sys\nh5py.h5z.filter_avail(50266)\nwith h5py.File(sys.argv[1], 'r+') as f: "
	f.withPlugin().run(python, "-c", opening+line, name)
}

func TestVariablesThatHaveGoneOrChangedAreNamed(t *testing.T) {
	for _, flags := range []string{"", "--compact", "--layout opaque"} {
		t.Run(flags, func(t *testing.T) {
			f := newFolder(t)
			f.sample("a.nc", "--format", "NetCDF-4")
			f.edit("a.nc", "f['names'] = ['a', 'bc']; f['step'] = 2.5; "+
				"f.create_dataset('lzf', data=range(99), compression='lzf')")
			f.meshz(inPlace + flags + " a.nc")
			if r := f.result("verify a.nc"); r.Warnings != nil {
				t.Fatal(r.Warnings)
			}
			const overwrite = "f['bottomDepth'][9] = 7; f['lzf'][3] = 0; f['names'][1] = 'b'; f['step'][()] = 3"
			for line, phrase := range map[string]string{
				"del f['ssh'], f['lonEdge']":      "has lost lonEdge, ssh since",
				overwrite:                         "values of bottomDepth, lzf, names, step have changed",
				"del f['ssh']; f['ssh'] = [1.5]":  "values of ssh have changed",
				"f.move('maxLevelCell', 'floor')": "maxLevelCell has been renamed to floor",
			} {
				f.copy("a.nc", "edited.nc")
				f.edit("edited.nc", line)
				status := strings.Count(phrase, "has lost") // a field, without which it fails
				f.expect(status, says("warning", phrase), words("verify edited.nc")...)
				f.expect(0, says("warning", phrase), words("restore --in-place edited.nc")...)
			}
		})
	}
}

func TestWhatOtherToolsDropIsNamed(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.meshz(inPlace + "a.nc")
	f.run("h5repack", "-f", "GZIP=9", "a.nc", "repacked.nc")
	f.expect(1, says("has lost", "temperature", "ssh"), words("verify repacked.nc")...)

	f.edit("a.nc", "f.copy('ssh', h5py.File('group.h5', 'w'), without_attrs=True)")
	f.expect(1, says("ssh", "partial copy"), words("verify group.h5")...)
}

func TestADatasetMadeAnewKeepsItsOwnProperties(t *testing.T) {
	for _, layout := range layouts {
		t.Run(layout, func(t *testing.T) {
			f := newFolder(t)
			f.sample("a.nc", "--format", "NetCDF-4")
			f.edit("a.nc", "f['ssh'].attrs['_FillValue'] = f['ssh'].dtype.type(-9)")
			f.meshz(inPlace + "a.nc --layout " + layout)
			f.edit("a.nc", "del f['ssh'], f['lonEdge']; f.create_dataset('ssh', (2, 700), 'f4', fillvalue=1.5); "+
				"f.create_dataset('lonEdge', data=range(700), chunks=(7,), shuffle=True, compression=7)")
			f.meshz("restore --in-place a.nc")
			f.edit("a.nc", "assert (f['ssh'][1, 2], list(f['ssh'].attrs), f['lonEdge'].chunks) == (1.5, [], (7,))")
		})
	}
}

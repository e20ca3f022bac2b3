package test

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"meshz/h5io"
	"meshz/internal/command/session"
	"meshz/internal/file/draft"
	"meshz/internal/file/store"
)

const runBound = 0.01

// truth is what a file of a run must restore to.
type truth struct {
	values map[string][]float64
	// bound grows with each compression.
	bound float64
}

// smallRun is a model's folder, which users enter through a link, with other files of the same names around it.
type smallRun struct {
	*folder
	random *rand.Rand
	truths map[string]truth // by path from the top
	steps  []string
}

var (
	runMeshes = []string{"scratch/run/mesh.nc", "scratch/run/first.nc", "scratch/run/ocean.rst.nc"}
	runFiles  = append([]string{"scratch/run/second.nc", "scratch/run/later/third.nc"}, runMeshes...)
)

func TestRandomCommandsLeaveEveryFileOfARunRestorable(t *testing.T) {
	const shares, stepsInSequence = 2, 6
	for share := range shares {
		t.Run(fmt.Sprint(share), func(t *testing.T) {
			f := newFolder(t)
			statuses := map[session.Status]int{}
			for seed := share; seed < trials(16, 2000); seed += shares {
				r := newSmallRun(f, seed)
				for range stepsInSequence {
					for _, result := range r.step() {
						statuses[result.Status]++
					}
				}
			}
			t.Log(statuses)
			if statuses[session.Compressed] == 0 || statuses[session.Restored] == 0 {
				t.Errorf("the commands came only to %v", statuses)
			}
		})
	}
}

func newSmallRun(f *folder, seed int) *smallRun {
	f.must(os.RemoveAll(f.dir))
	r := &smallRun{folder: f, random: rand.New(rand.NewPCG(uint64(seed), 3)), truths: map[string]truth{}}
	r.steps = []string{fmt.Sprint("seed ", seed)}
	for _, name := range append([]string{"scratch/mesh.nc", "home/mesh.nc", "home/first.nc"}, runFiles...) {
		f.must(os.MkdirAll(filepath.Dir(f.path(name)), 0o755))
		container := pick(r, store.CDF2, store.NetCDF4)
		f.must(r.draft(name).Write(f.path(name), container))
		r.truths[name] = truth{values: readAll(f.path(name))}
	}
	f.must(os.Symlink(f.path("scratch/run"), f.path("home/run")))
	f.must(os.Symlink("../scratch/run/later", f.path("home/later")))
	f.must(os.Symlink("mesh.nc", f.path("scratch/run/grid.nc")))
	f.write("named.yaml", fmt.Appendf(nil, "{default: {abs: %[1]g}, variables: "+
		"{areaCell: {abs: %[1]g}, bottomDepth: {abs: %[1]g}, lonCell: {abs: %[1]g}, drag: {abs: %[1]g}}}", runBound))
	return r
}

// draft gives the files of the run one mesh, and each of the others its own.
func (r *smallRun) draft(name string) *draft.File {
	const cells = 150
	wave := func(frequency, offset float64) (values []float64) {
		for i := range cells {
			values = append(values, offset+math.Sin(frequency*float64(i)))
		}
		return values
	}
	file := new(draft.File)
	file.Attribute("on_a_sphere", "YES")
	file.Records("Time", 1)
	file.Dimension("nCells", cells)
	shift := 0.0
	if !slices.Contains(runFiles, name) {
		shift = r.random.Float64() / 4
	}
	if shift > 0 || slices.Contains(runMeshes, name) {
		draft.Add(file, "lonCell", "nCells", wave(0.11, shift))
		draft.Add(file, "latCell", "nCells", wave(0.37, shift))
	}
	draft.Add(file, "areaCell", "nCells", wave(0.2, 3)).With("units", "m2")
	draft.Add(file, "bottomDepth", "nCells", wave(0.3, 9)).With("units", "m")
	draft.Add(file, "drag", "nCells", wave(0.4, 2)).With("units", "m s-1")
	if !strings.HasSuffix(name, "mesh.nc") {
		draft.Add(file, "temperature", "Time nCells", wave(r.random.Float64(), 10)).With("units", "K")
	}
	return file
}

func pick[T any](r *smallRun, choices ...T) T { return choices[r.random.IntN(len(choices))] }

func (r *smallRun) maybe(flags ...string) (chosen []string) {
	return slices.DeleteFunc(flags, func(string) bool { return r.random.IntN(2) == 0 })
}

// spell returns one of the ways to name a path from the run's folder.
func (r *smallRun) spell(path string) string {
	if path == "scratch/run/mesh.nc" && r.random.IntN(4) == 0 {
		path = "scratch/run/grid.nc"
	}
	toScratch := pick(r, "..", "./later/../..", r.path("scratch"), r.path("home")+"/run/..", "../../home/later/../..")
	toRun := pick(r, ".", "later/..", r.path("home/run"), r.path("home")+"/later/..", toScratch+"/run")
	if rest, isInRun := strings.CutPrefix(path, "scratch/run"); isInRun {
		return toRun + rest
	}
	return toScratch + strings.TrimPrefix(path, "scratch")
}

// command returns a command line, and for each file that it may write the one that that is made from.
func (r *smallRun) command() (line []string, sources map[string]string) {
	input := pick(r, append([]string{"scratch/run", "scratch/run", "scratch/mesh.nc"}, runFiles...)...)
	line = append([]string{"restore"}, r.maybe("--no-provenance")...)
	if r.random.IntN(3) > 0 {
		bound := pick(r, fmt.Sprint("--abs=", runBound), "--config="+r.path("named.yaml"))
		layout := pick(r, "--compact", "--compact", "--layout=opaque", "--layout=filter")
		line = append([]string{"compress", bound, layout}, r.maybe("--lossy-restarts", "--predictor=kriging")...)
		if input != "scratch/mesh.nc" && r.random.IntN(4) > 0 {
			line = append(line, "--link-mesh", "--mesh="+r.spell(pick(r, runMeshes...)))
		}
	}
	line = append(line, "--json", pick(r, "-j1", "-j2"))
	sources = map[string]string{}
	switch {
	case input == "scratch/run":
		for _, name := range runFiles {
			sources[name] = name
		}
		return append(line, "--in-place", "--recursive", r.spell(input)), sources
	case r.random.IntN(4) == 0 && input != "scratch/mesh.nc":
		output := pick(r, runFiles...)
		sources[output] = input
		return append(line, "--force", "-o", r.spell(output), r.spell(input)), sources
	}
	sources[input] = input
	if r.random.IntN(3) == 0 {
		r.write("list", []byte(r.spell(input)+"\n"))
		return append(line, "--in-place", "--files-from", r.path("list")), sources
	}
	return append(line, "--in-place", r.spell(input)), sources
}

func (r *smallRun) contents() map[string][]byte {
	all := map[string][]byte{}
	r.must(fs.WalkDir(os.DirFS(r.dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			all[path] = r.read(path)
		}
		return err
	}))
	return all
}

func (r *smallRun) step() []session.Result {
	line, sources := r.command()
	r.steps = append(r.steps, strings.Join(line, " "))
	before := r.contents()
	inRun := *r.with("PWD=" + r.path("home/run"))
	inRun.dir = r.path("home/run")
	o := inRun.try(append([]string{"meshz"}, line...)...)
	if o.status > 1 || strings.Contains(o.stderr, "failed its check") {
		r.fail("%+v", o)
	}
	after, earlier := r.contents(), maps.Clone(r.truths)
	if len(after) != len(before) {
		r.fail("there are other files: %v", slices.Sorted(maps.Keys(after)))
	}
	hasChanged := false
	for name := range after {
		if bytes.Equal(after[name], before[name]) {
			continue
		}
		source, isNamed := earlier[sources[name]]
		if !isNamed {
			r.fail("%s has changed, though it was not named", name)
		}
		if line[0] == "compress" {
			source.bound += runBound
		}
		r.truths[name], hasChanged = source, true
	}
	for name := range r.truths {
		if hasChanged {
			r.checkRestores(name)
		}
	}
	return decodeLines[session.Result](r.folder, o.stdout)
}

func (r *smallRun) checkRestores(name string) {
	restored := r.path("restored.nc")
	result, err := h5io.Restore(r.Context(), r.path(name), restored, h5io.RestoreOptions{})
	if err != nil {
		r.fail("%v", err)
	}
	defer os.RemoveAll(restored)
	if result.Skipped != "" {
		restored = r.path(name)
	}
	got, want := readAll(restored), r.truths[name]
	isClose := func(a, b float64) bool { return math.Abs(a-b) <= want.bound }
	for variable, values := range want.values {
		isMesh := variable == "lonCell" || variable == "latCell"
		if !slices.EqualFunc(got[variable], values, isClose) || isMesh && !slices.Equal(got[variable], values) {
			r.fail("%s of %s is not within %g", variable, name, want.bound)
		}
	}
}

func (r *smallRun) fail(format string, args ...any) {
	r.Helper()
	r.Fatalf("%s\nafter:\n%s", fmt.Sprintf(format, args...), strings.Join(r.steps, "\n"))
}

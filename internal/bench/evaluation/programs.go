package main

import (
	"cmp"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"meshz/internal/bench/corpus"
	"meshz/internal/chunkcodec"
	"meshz/internal/decide/survey"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
)

// contender is a program that compresses a whole file in some steps, and restores it in others.
type contender struct {
	name              string
	compress, restore [][]string
	outputs           []string    // of compressing, and last of restoring
	compressed        int         // how many of the outputs are compressed
	before            [2][]string // an untimed command for each direction, or nil
	runs              [2][]usage
}

const timedBound = 1e-3

// contenders writes the raw fields that the array peers need, and returns everything to time, zfp first.
func contenders(path string) (all []*contender) {
	for _, peer := range arrayPeers() {
		all = append(all, &contender{name: peer.program})
	}
	rounding, isNetCDF := slices.Clone(bitRoundCommand), false
	corpus.WithSurvey(path, "", func(s *survey.Survey) {
		isNetCDF = s.File.Container != store.HDF5
		for i, variable := range slices.DeleteFunc(s.Fields, func(f *survey.Field) bool { return !f.Lossy() }) {
			f := &corpus.Field{Params: chunkcodec.Params{Size: variable.Type.Size}, Missing: variable.Missing(0)}
			f.Data = must(s.File.ReadAny(variable.Object, tree.Whole(variable.Space.Dims)))
			f.Params.Outer = 1
			f.Params.Points = int(variable.Space.Len())
			f.Params.Inner = 1
			extent := f.Params.Extent(f.Data, f.Missing)
			if extent.Width() == 0 {
				continue
			}
			raw := temporary(fmt.Sprint(i, ".raw"))
			check(os.WriteFile(raw, withoutFills(f), 0o644))
			last := int(variable.Space.Dims[len(variable.Space.Dims)-1])
			for j, peer := range arrayPeers() {
				compress, restore := peer.commands(raw, f.Params.Size, []int{last, f.Params.Points / last},
					timedBound*extent.Width())
				c := all[j]
				c.compress = append(c.compress, compress)
				c.restore = append(c.restore, restore)
				c.compressed++
				c.outputs = append(slices.Insert(c.outputs, 0, raw+".compressed"), raw+".restored")
			}
			kept := keptBits(extent.Largest(), timedBound*extent.Width(), f.Params.Size)
			rounding = append(rounding, "--ppc", fmt.Sprint(variable.Variable(), "=", kept))
		}
	})
	if all[0].compressed == 0 {
		log.Fatalf("%s has no fields to time", path)
	}
	compressed, restored := temporary("compressed.nc"), temporary("restored.nc")
	add := func(name string, compress, restore []string) {
		c := &contender{name: name, compress: [][]string{compress}, restore: [][]string{restore}, compressed: 1}
		c.outputs = []string{compressed, restored}
		all = append(all, c)
	}
	rel := fmt.Sprint("--rel=", timedBound)
	addMeshz := func(label, program, threads string, flags ...string) {
		add(strings.Join(append([]string{label, threads}, flags...), " "),
			append([]string{program, "compress", threads, rel, "-o", compressed, path}, flags...),
			[]string{program, "restore", threads, "-o", restored, compressed})
	}
	for _, n := range slices.Compact([]int{1, runtime.GOMAXPROCS(0)}) {
		addMeshz("meshz", *program, fmt.Sprint("--threads=", n))
		if *older != "" {
			addMeshz("older", *older, fmt.Sprint("--threads=", n))
		}
	}
	for _, flag := range []string{"--effort=fast", "--effort=best", "--conserve", "--compact"} {
		addMeshz("meshz", *program, "--threads=1", flag)
	}
	add("meshz --threads=1 --in-place",
		[]string{*program, "compress", "--threads=1", rel, "--in-place", compressed},
		[]string{*program, "restore", "--threads=1", "--in-place", restored})
	all[len(all)-1].before = [2][]string{{"cp", path, compressed}, {"cp", compressed, restored}}
	if !isNetCDF {
		return all
	}
	inflate := []string{"nccopy", "-d0", compressed, restored}
	add("nccopy -d1 -s", []string{"nccopy", "-d1", "-s", path, compressed}, inflate)
	add("ncks bit rounding", append(rounding, path, compressed), inflate)
	return all
}

// run times both directions once, and returns the compressed size.
func (c *contender) run() (bytes int64) {
	for direction, commands := range [][][]string{c.compress, c.restore} {
		if c.before[direction] != nil {
			execute(c.before[direction]...)
		}
		var total usage
		for _, command := range commands {
			u := execute(append([]string{"/usr/bin/time", "-f", "%M", "-o", temporary("peak")}, command...)...)
			must(fmt.Sscan(string(must(os.ReadFile(temporary("peak")))), &total.peakKilobytes))
			total.Duration += u
		}
		c.runs[direction] = append(c.runs[direction], total)
	}
	for i, output := range c.outputs {
		if i < c.compressed {
			bytes += sizeOf(output)
		}
		check(os.Remove(output))
	}
	return bytes
}

// usage is what one run of a program took.
type usage struct {
	time.Duration
	peakKilobytes int64
}

func median(runs []usage) usage {
	byTime := func(a, b usage) int { return cmp.Compare(a.Duration, b.Duration) }
	return slices.SortedFunc(slices.Values(runs), byTime)[len(runs)/2]
}

// timePrograms times whole processes, in turns, so that a machine whose speed drifts treats them alike.
func timePrograms(path string) {
	all := contenders(path)
	runtime.GC()
	if *crowded {
		defer streamMemory()()
	}

	sizes := make([]int64, len(all))
	for range *repeats {
		for i, c := range all {
			sizes[i] = c.run()
		}
	}
	rows := table{{"program", "ratio", "compress (s)", "times zfp", "restore (s)", "times zfp", "peak memory (MB)"}}
	for i, c := range all {
		row := []any{c.name, float64(sizeOf(path)) / float64(sizes[i])}
		peak := 0.0
		for direction, runs := range c.runs {
			took := median(runs)
			row = append(row, took.Seconds(), took.Seconds()/median(all[0].runs[direction]).Seconds())
			peak = math.Max(peak, float64(took.peakKilobytes)*1024/1e6)
		}
		rows.add(append(row, peak)...)
	}
	megabytes := float64(sizeOf(path)) / 1e6
	name := filepath.Base(path)
	rows.print(fmt.Sprintf("Whole programs on %s (%.1f MB) at a bound of %g", name, megabytes, timedBound))
}

// streamMemory keeps copying more than any cache holds, as another job on a node may, until it is told to stop.
func streamMemory() (stop func()) {
	var isStopped atomic.Bool
	go func() {
		from, to := slices.Repeat([]byte{1}, 512<<20), make([]byte, 512<<20)
		for !isStopped.Load() {
			copy(to, from)
		}
	}()
	return func() { isStopped.Store(true) }
}

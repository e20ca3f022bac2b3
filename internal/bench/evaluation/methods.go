package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"meshz/internal/bench/corpus"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/related"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
	"meshz/internal/file/draft"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
)

// trial is one round trip of a field.
type trial struct {
	bytes             int64
	restored          []byte
	compress, restore time.Duration
}

// method compresses a field within an absolute bound. It returns nil where it does not apply.
type method struct {
	name string
	run  func(f *corpus.Field, bound float64) *trial
}

func methods() []method {
	all := []method{{"kriging", predictor(stream.Kriging)}, {"traversal", predictor(stream.Traversal)}}
	for _, peer := range arrayPeers() {
		all = append(all, method{peer.program, peer.best})
	}
	return append(all, method{"ncks", bitRound}, method{"nccopy", deflate})
}

func predictor(p stream.Method) func(*corpus.Field, float64) *trial {
	return func(f *corpus.Field, bound float64) *trial {
		if p == stream.Traversal && f.Mesh.Len() == 0 {
			return nil
		}
		t := &trial{restored: make([]byte, len(f.Data))}
		started := time.Now()
		options := stream.Options{Limits: quantize.Limits{Bound: bound}, Missing: f.Missing, Method: p}
		compressed := must(f.Params.Encode(f.Data, must(stream.NewPlan(f.Mesh)), options, related.Relations{}))
		t.bytes = int64(len(compressed.Stream))
		t.compress = time.Since(started)
		check(f.Params.Decode(t.restored, must(stream.NewPlan(f.Mesh)), compressed.Stream, nil, parallel.Threads{}))
		t.restore = time.Since(started) - t.compress
		return t
	}
}

func execute(args ...string) time.Duration {
	started := time.Now()
	if output, err := exec.Command(args[0], args[1:]...).CombinedOutput(); err != nil {
		log.Fatalf("%v: %v\n%s", args, err, output)
	}
	return time.Since(started)
}

func temporary(name string) string { return filepath.Join(*scratch, name) }

func sizeOf(path string) int64 { return must(os.Stat(path)).Size() }

// floatTypes describes the floats of each size.
var floatTypes = map[int]struct {
	flag         string // of an array peer
	mantissaBits int
}{
	4: {"-f", 23},
	8: {"-d", 52},
}

// arrayPeer is a compressor of raw arrays. Both known ones share their flags but for the bound.
type arrayPeer struct {
	program string
	bound   []string
}

func arrayPeers() []arrayPeer {
	peers := []arrayPeer{{"zfp", []string{"-a"}}}
	if _, err := exec.LookPath("sz3"); err == nil {
		peers = append(peers, arrayPeer{"sz3", []string{"-M", "ABS"}})
	}
	return peers
}

// commands returns how to compress a raw file with some extents, the fastest first, and how to restore it.
func (p arrayPeer) commands(raw string, size int, dims []int, bound float64) (compress, restore []string) {
	shared := []string{
		p.program,
		floatTypes[size].flag,
		"-z",
		raw + ".compressed",
		"-" + strconv.Itoa(len(dims)),
	}
	for _, dim := range dims {
		shared = append(shared, strconv.Itoa(dim))
	}
	shared = slices.Concat(shared, p.bound, []string{fmt.Sprint(bound)})
	return slices.Concat(shared, []string{"-i", raw}), slices.Concat(shared, []string{"-o", raw + ".restored"})
}

// withoutFills replaces fills by the mean, so that they cost an array peer nothing. Zeros stay.
func withoutFills(f *corpus.Field) []byte {
	values := f.Values()
	sum := 0.0
	count := 0.0
	isOrdinary := f.Missing.Test(f.Params.Size)
	isFill := func(x float64) bool { return x != 0 && !isOrdinary(x) }
	for _, x := range values {
		if !isFill(x) {
			sum, count = sum+x, count+1
		}
	}
	data := slices.Clone(f.Data)
	mean := f.Kind().FloatBytes(sum / max(count, 1))
	for i, x := range values {
		if isFill(x) {
			copy(data[i*len(mean):], mean)
		}
	}
	return data
}

// best tries the array flat and in its own shape.
func (p arrayPeer) best(f *corpus.Field, bound float64) (best *trial) {
	raw := temporary("field.raw")
	check(os.WriteFile(raw, withoutFills(f), 0o644))
	shaped := slices.DeleteFunc([]int{f.Params.Inner, f.Params.Points, f.Params.Outer},
		func(dim int) bool { return dim == 1 })
	for _, dims := range slices.CompactFunc([][]int{{f.Params.Len()}, shaped}, slices.Equal) {
		compress, restore := p.commands(raw, f.Params.Size, dims, bound)
		t := &trial{compress: execute(compress...), restore: execute(restore...)}
		t.bytes = sizeOf(raw + ".compressed")
		t.restored = must(os.ReadFile(raw + ".restored"))
		if best == nil || t.bytes < best.bytes {
			best = t
		}
	}
	return best
}

// keptBits returns how many bits of mantissa keep rounding within a bound, up to some magnitude.
func keptBits(largest, bound float64, size int) int {
	return min(max(int(math.Ceil(math.Floor(math.Log2(largest))-math.Log2(bound)))-1, 1),
		floatTypes[size].mantissaBits)
}

var bitRoundCommand = []string{"ncks", "-O", "-h", "-4", "-L", "1", "--baa=8"}

func bitRound(f *corpus.Field, bound float64) *trial {
	return throughNetCDF(f,
		append(bitRoundCommand, "--ppc", fmt.Sprint("v=", keptBits(f.Extent.Largest(), bound, f.Params.Size))))
}

func deflate(f *corpus.Field, _ float64) *trial {
	return throughNetCDF(f, []string{"nccopy", "-d1", "-s"})
}

// throughNetCDF runs a program on a file that has only the field, and counts the bytes of that variable.
func throughNetCDF(f *corpus.Field, command []string) *trial {
	in := new(draft.File)
	in.Dimension("outer", f.Params.Outer)
	in.Dimension("points", f.Params.Points)
	in.Dimension("inner", f.Params.Inner)
	if f.Params.Size == 4 {
		draft.Add(in, "v", "outer points inner", wire.View[float32](f.Data))
	} else {
		draft.Add(in, "v", "outer points inner", wire.View[float64](f.Data))
	}
	check(in.Write(temporary("in.nc"), store.CDF5))
	took := execute(slices.Concat(command, []string{temporary("in.nc"), temporary("out.nc")})...)
	written := must(store.Open(temporary("out.nc")))
	defer written.Close()
	return &trial{
		bytes:    written.Find("v").Stored,
		restored: must(written.ReadSerial(written.Find("v"), tree.Whole(written.Find("v").Space.Dims))),
		compress: took,
	}
}

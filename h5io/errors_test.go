package h5io_test

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"meshz/h5io"
	"meshz/internal/command/sample"
	"meshz/internal/file/atomicfile"
	"meshz/internal/file/store"
)

var thousandth = h5io.CompressOptions{Default: h5io.Bound{Rel: 1e-3}}

func newSample(t *testing.T, cells, levels int) string {
	path := filepath.Join(t.TempDir(), "a.nc")
	check(t, sample.Write(path, sample.Options{Cells: cells, Levels: levels, Steps: 2, Container: store.CDF2}))
	return path
}

func TestErrorsHaveKindsAndNameNoFlags(t *testing.T) {
	ctx, original := t.Context(), newSample(t, 500, 4)
	in := func(name string) string { return filepath.Join(filepath.Dir(original), name) }
	_, err := h5io.Compress(ctx, original, in("c.nc"), thousandth)
	check(t, err)
	compressed := read(t, in("c.nc"))
	check(t, os.WriteFile(in("cut.nc"), compressed[:len(compressed)/2], 0o600))
	check(t, os.WriteFile(in("text.nc"), []byte("not data"), 0o600))
	check(t, os.WriteFile(in("linked.nc"), read(t, "../testdata/v1/files/history.linked.nc"), 0o600))
	claim, err := atomicfile.Acquire(in("claimed.nc"))
	check(t, err)
	defer claim.Release()

	kinds := []error{fs.ErrNotExist, h5io.ErrCorrupt, h5io.ErrUnsupported, h5io.ErrMeshMissing, h5io.ErrBusy}
	for _, c := range []struct {
		input, output string
		want          error
	}{
		{"absent.nc", "r.nc", fs.ErrNotExist},
		{"cut.nc", "r.nc", h5io.ErrCorrupt},
		{"text.nc", "r.nc", h5io.ErrUnsupported},
		{"linked.nc", "r.nc", h5io.ErrMeshMissing},
		{"c.nc", "claimed.nc", h5io.ErrBusy},
	} {
		_, err := h5io.Restore(ctx, in(c.input), in(c.output), h5io.RestoreOptions{})
		for _, kind := range kinds {
			if errors.Is(err, kind) != errors.Is(c.want, kind) {
				t.Errorf("%s gave %q, and should have given only %q", c.input, err, c.want)
			}
		}
		if err != nil && (!strings.Contains(err.Error(), c.input) || strings.Contains(err.Error(), " --")) {
			t.Errorf("this lacks the file, or names a flag: %v", err)
		}
	}
}

// impatient is a context that is cancelled once it has been asked some number of times.
type impatient struct {
	context.Context
	patience atomic.Int64
}

func (c *impatient) Err() error {
	if c.patience.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellingAtAnyMomentIsOnlyThat(t *testing.T) {
	path := newSample(t, 100, 2)
	for _, convert := range []func(context.Context) (h5io.Result, error){
		func(ctx context.Context) (h5io.Result, error) { return h5io.Compress(ctx, path, path, thousandth) },
		func(ctx context.Context) (h5io.Result, error) {
			return h5io.Restore(ctx, path, path, h5io.RestoreOptions{})
		},
	} {
		before := read(t, path)
		for patience := int64(0); ; patience += 3 {
			ctx := &impatient{Context: t.Context()}
			ctx.patience.Store(patience)
			_, err := convert(ctx)
			if err == nil && patience > 0 {
				break
			}
			if !errors.Is(err, context.Canceled) || strings.Contains(err.Error(), "disk") {
				t.Fatalf("cancelling at look %d gave %v", patience, err)
			}
			if !bytes.Equal(read(t, path), before) {
				t.Fatalf("cancelling at look %d changed the file", patience)
			}
		}
	}
}

func TestFillsThatAreNotFinite(t *testing.T) {
	path := newSample(t, 100, 2)
	options := h5io.CompressOptions{Default: h5io.Bound{Rel: 1e-3, Fills: []float64{math.NaN(), math.Inf(-1), -9}}}
	_, err := h5io.Compress(t.Context(), path, path, options)
	check(t, err)
}

func TestNothingLargeStaysLive(t *testing.T) {
	path := newSample(t, 40000, 20)
	live := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // a sync.Pool lets go in the second
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	before := live()
	_, err := h5io.Compress(t.Context(), path, path, thousandth)
	check(t, err)
	if kept := live() - before; kept > 4<<20 {
		t.Errorf("%d bytes are still live", kept)
	}
}

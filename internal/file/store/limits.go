package store

import (
	"os"
	"slices"

	"meshz/internal/file/tree"
	"meshz/internal/support/memory"
	"meshz/internal/support/problem"
)

// Plausible returns the most bytes that a file could hold: a little more than deflate can fit into it.
func Plausible(stored int64) int64 { return 1100*stored + 1<<26 }

// Roomy returns the most bytes to allocate at once for reading the file.
func (f *File) Roomy() int64 { return 4 * Plausible(f.Size) }

func (f *File) checkSizes() error {
	for _, o := range f.Root.Datasets() {
		if o.Bytes() > tree.MaxBytes {
			return problem.Unsupported("%s declares more than 2^50 bytes, which is meshz's limit; "+
				"leave the file as it is", o.Variable())
		}
		chunk := tree.Product(append([]int64{int64(o.Type.Size)}, o.Storage.Chunk...))
		if chunk == 0 {
			return problem.Corrupt("%s declares empty chunks, so it is damaged; get the file again", o.Variable())
		}
		if o.Stored > 0 && chunk > f.Roomy() && !o.Storage.HasFilter(MeshzFilter) {
			return problem.Unsupported("%s declares chunks of %d bytes, beyond meshz's limit for a file of this size; "+
				"give it smaller ones with h5repack", o.Variable(), chunk)
		}
	}
	return nil
}

// TuneProcess suits a program's memory to its work on some paths, which need not exist. Call it first of all.
func TuneProcess(paths []string) {
	const largeBytes, mostLooks = 8 << 20, 32
	isLarge := func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && (info.IsDir() || info.Size() >= largeBytes)
	}
	tuneMalloc()
	memory.TuneHeap(slices.ContainsFunc(paths[:min(len(paths), mostLooks)], isLarge))
}

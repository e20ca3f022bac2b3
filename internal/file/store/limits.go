package store

import (
	"fmt"
	"slices"

	"meshz/internal/file/hdf5"
	"meshz/internal/file/tree"
)

// Plausible returns the most bytes that a file could hold: a little more than deflate can pack into it.
func Plausible(stored int64) int64 { return 1100*stored + 1<<26 }

func (f *File) checkSizes() error {
	for _, o := range f.Root.Datasets() {
		if o.Bytes() > tree.MaxBytes {
			return fmt.Errorf("%s declares more than 2^50 bytes, which is meshz's limit; the file is probably damaged", o.Variable())
		}
		chunk := tree.Product(append([]int64{int64(o.Type.Size)}, o.Storage.Chunk...))
		if chunk == 0 || o.Stored > 0 && chunk > 4*Plausible(f.Size) && !HasFilter(o, hdf5.MeshzFilter) {
			return fmt.Errorf("%s declares chunks of %d bytes, which a file of this size cannot hold; it is probably damaged", o.Variable(), chunk)
		}
	}
	return nil
}

// HasFilter reports whether a filter is in a dataset's pipeline.
func HasFilter(o *tree.Object, id int) bool {
	return slices.ContainsFunc(o.Storage.Filters, func(f tree.Filter) bool { return f.ID == id })
}

// lossless lists the registered filters that give back what they were given:
// deflate, shuffle, Fletcher32, szip, bzip2, LZF, Blosc, LZ4, bitshuffle and Zstandard.
var lossless = []int{1, 2, 3, 4, 307, 32000, 32001, 32004, 32008, 32015}

// Sealed says why the chunks of a dataset can only be copied as they are, or returns "".
func Sealed(o *tree.Object) string {
	if o.Storage.Layout != tree.Chunked || o.Stored == 0 || HasFilter(o, hdf5.MeshzFilter) {
		return ""
	}
	for _, filter := range o.Storage.Filters {
		if !hdf5.FilterAvailable(filter.ID) {
			return fmt.Sprintf("its filter %d is not installed", filter.ID)
		}
		if !slices.Contains(lossless, filter.ID) {
			return fmt.Sprintf("its filter %d may change values if it is applied again", filter.ID)
		}
	}
	if plain := o.Bytes() > Plausible(o.Stored) && !o.Type.Indirect; plain {
		return "most of it was never written"
	}
	return ""
}

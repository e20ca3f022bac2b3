package assemble

import "meshz/internal/file/tree"

// Sizes is those that a file would have.
type Sizes struct {
	// Stored has that of each dataset, by path.
	Stored map[string]int64
	// Copies is that of the meshes and the bases.
	Copies, Total int64
}

// Estimate is Write with nothing written. Deflated gives the size of a dataset that is not coded.
func (f File) Estimate(deflated func(*tree.Object) int64) Sizes {
	// What HDF5 and the manifest take, about.
	const perFile, perObject, perAttribute, perField = 2500, 330, 50, 450
	sizes := Sizes{Stored: map[string]int64{}, Total: int64(perFile + len(f.Source.UserBlock))}
	for o := range f.Source.Root.All() {
		switch {
		case f.Fields[o.Path] != nil:
			sizes.Stored[o.Path] = f.Fields[o.Path].Bytes()
			sizes.Total += perField
		case f.Compact[o.Path] != nil:
			sizes.Stored[o.Path] = f.Compact[o.Path].Bytes
		case o.IsVariable():
			sizes.Stored[o.Path] = deflated(o)
		}

		sizes.Total += perObject + sizes.Stored[o.Path]
		for _, a := range o.Attributes {
			sizes.Total += int64(perAttribute + len(a.Name) + len(a.Data))
		}
	}

	sizes.Copies = f.copies(sizes.Total).bytes
	sizes.Total += sizes.Copies
	return sizes
}

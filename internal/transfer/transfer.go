// Package transfer moves values from one file to another.
// Blocks are read, decoded and deflated in parallel, and written in order.
package transfer

import (
	"meshz/internal/archive"
	"meshz/internal/decide/subset"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
)

// Transfer is the datasets to copy between two files.
type Transfer struct {
	From *archive.File
	To   *store.File
	parallel.Work
	// Salvage replaces what is damaged with fill, and lists it in Damage.
	Salvage bool
	Damage  []string
	// KeepsChunks copies every chunk as it is stored, but for those that hold addresses.
	KeepsChunks bool
	// Edit may be nil.
	Edit Edit

	copies []dataCopy
	blocks int
}

// Edit changes the values of a box of a compressed dataset, which are in the file's byte order.
// It may be called for several boxes at once.
type Edit func(source *tree.Object, box tree.Box, data []byte)

// dataCopy is some steps of one dataset, or all of it.
type dataCopy struct {
	source, target *tree.Object
	run            tree.Run
	// part is what is read of the source, or else what is made for the target.
	part tree.Box
	// made, if not nil, gives values that are not the source's.
	made  func(box tree.Box, data []byte)
	grid  tree.Grid
	first int // the number of its first block among all
}

// Add lists all of a dataset.
func (t *Transfer) Add(source, target *tree.Object) {
	if source.HasValues() || t.From.IsCoded(source) || t.To.NeedsAllValues() && source.IsVariable() {
		t.addRead(dataCopy{source: source, target: target})
	}
}

// AddShare lists what the source gives to a dataset, with fill for the steps that it was never written for.
func (t *Transfer) AddShare(share subset.Share, target *tree.Object) {
	d := dataCopy{source: share.Source, target: target, run: share.Run}
	dims, size := share.Source.Space.Dims, target.Type.Size
	switch {
	case share.IsAll():
		t.Add(share.Source, target)
	case share.IsBlank && !t.To.NeedsAllValues():
	case share.Values != nil:
		all := share.Target(dims)
		t.addMade(d, all, func(box tree.Box, data []byte) { tree.Copy(data, box, share.Values, all, size) })
	default:
		t.addRead(d)
		if !target.Type.Indirect {
			t.addMade(d, share.Gap(dims), func(_ tree.Box, data []byte) { tree.Repeat(data, share.Source.Unwritten()) })
		}
	}
}

func (t *Transfer) addRead(d dataCopy) {
	d.part = d.run.Bounds(d.source.Space.Dims)
	if d.part.Len() == 0 || d.target.Space.Len() == 0 {
		return
	}

	if t.goesByChunks(d) {
		t.add(d, tree.NewGrid(tree.Whole(nil), nil)) // one block
	} else {
		t.add(d, tree.NewGrid(d.part, t.blockShape(d)))
	}
}

func (t *Transfer) addMade(d dataCopy, box tree.Box, made func(tree.Box, []byte)) {
	if box.Len() > 0 {
		d.part, d.made = box, made
		t.add(d, tree.NewGrid(box, targetBlocks(d.target)))
	}
}

func (t *Transfer) add(d dataCopy, grid tree.Grid) {
	d.grid, d.first = grid, t.blocks
	t.copies = append(t.copies, d)
	t.blocks += grid.Len()
}

// goesByChunks reports whether only the stored chunks of a dataset are copied, and not its whole extent.
func (t *Transfer) goesByChunks(d dataCopy) bool {
	isPlain := d.run.IsAll() && !t.From.IsCoded(d.source) && !t.To.NeedsAllValues()
	return isPlain && (t.copiesRaw(d.source) || store.IsSparse(d.source))
}

func (t *Transfer) copiesRaw(o *tree.Object) bool {
	return store.Sealed(o) != "" || t.KeepsChunks && o.Storage.Layout == tree.Chunked && !o.Type.Indirect
}

func (t *Transfer) blockShape(d dataCopy) []int64 {
	switch {
	case t.From.IsCoded(d.source):
	case t.Salvage && d.source.Storage.Chunk != nil:
		return d.source.Storage.Chunk // so that damage costs one chunk
	case d.run.IsAll() && d.target.Storage.Chunk != nil && !d.source.Type.Indirect && !t.To.NeedsAllValues():
		return targetBlocks(d.target)
	}
	return t.From.Blocks(d.source)
}

func targetBlocks(o *tree.Object) []int64 {
	const blockBytes = 2 << 20
	return tree.Blocks(o.Space.Dims, o.Storage.Chunk, max(blockBytes/int64(o.Type.Size), 1))
}

package splice

import (
	"cmp"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/chunkcodec/compact"
	"meshz/internal/coding/wire"
	"meshz/internal/decide/subset"
	"meshz/internal/file/tree"
)

// values is a box of a compact variable that waits to be coded anew.
type values struct {
	tree.Box
	wire.Stored
}

func (v *variable) staysCompact() bool {
	return v.isCompact && v.model == nil && v.Bytes() <= compact.MostBytes
}

// compactOf returns an unchanged variable's record in the first input, or nil.
func (w *writer) compactOf(path string) *archive.Compact {
	v, first := w.byPath[path], w.inputs.First
	if v == nil || !v.staysCompact() || !v.isUnchanged() {
		return nil
	}

	if c := first.Manifest.Compact[path]; c != nil && c.Hash == first.ParamsOf(first.At(path)).Hash {
		return c
	}

	return nil // it has been renamed
}

// canMove reports whether the stream of a compact variable will find all that it follows from.
func (w *writer) canMove(path string) bool {
	c := w.compactOf(path)
	isMissing := func(input string) bool { return w.compactOf(input) == nil }
	return c != nil && !slices.ContainsFunc(w.inputs.First.Manifest.CompactInputs(c), isMissing)
}

// addToCompact moves a variable's stream if it can, and otherwise keeps its values for codeCompact.
func (w *writer) addToCompact(v *variable, in input, share subset.Share) error {
	if w.canMove(v.Path) {
		if isMoved, err := w.moveCompact(v, in); isMoved || err != nil {
			return err
		}
	}

	data, err := share.Read(in.File)
	if err != nil {
		return err
	}

	stored, err := w.spooled(data)
	w.uncoded[v] = append(w.uncoded[v], values{share.Target(v.Space.Dims), stored})
	return err
}

// codeCompact codes a variable anew, with no help from others.
func (w *writer) codeCompact(v *variable) error {
	all := make([]byte, v.Bytes())
	for _, part := range w.uncoded[v] {
		data, err := part.Fetch(0, part.Size)
		if err != nil {
			return err
		}

		tree.Copy(all, tree.Whole(v.Space.Dims), data, part.Box, v.Type.Size)
	}

	v.Type.Swap(all)
	described := compact.New(v.Object, all)
	stored, err := w.spooled(described.Encode(all))
	w.contents.Compact[v.Path] = codedCompact(*described, stored)
	return err
}

func codedCompact(described compact.Variable, s wire.Stored) *archive.CodedCompact {
	return &archive.CodedCompact{
		Variable: described, Bytes: int64(s.Size), Fetch: func() ([]byte, error) { return s.Fetch(0, s.Size) },
	}
}

func (w *writer) moveCompact(v *variable, first input) (isMoved bool, err error) {
	c := w.compactOf(v.Path)
	moved := &archive.CodedCompact{Variable: c.Variable}
	if c.Stream != nil {
		moved = codedCompact(c.Variable, checked(first.InBlob(c.Stream), v.Object))
	} else if place := first.PlaceOfVariable(v.Path); place == "" || place != cmp.Or(w.linkedFile, place) {
		return false, nil
	} else {
		w.linkedFile = place
		w.contents.Links, err = archive.LinksTo(place, w.Target)
	}

	if c.Kriging != nil && err == nil {
		err = w.hold(first, c.KrigedParams())
	}

	w.contents.Compact[v.Path] = moved
	return true, err
}

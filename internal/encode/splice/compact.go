package splice

import (
	"cmp"
	"fmt"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/chunkcodec/compact"
	"meshz/internal/file/tree"
)

// isCompact reports whether a variable is compact in the first input that has any of it, and can stay so.
func (v *variable) isCompact() bool {
	return len(v.parts) > 0 && v.parts[0].file.IsCompact(v.parts[0].source) && v.Bytes() <= compact.MostBytes
}

// compactOf returns an unchanged variable's record in the first input, or nil.
func (w *writer) compactOf(path string) *archive.Compact {
	v, first := w.byPath[path], w.inputs[0]
	if v == nil || !v.isCompact() || !v.isUnchanged() || v.parts[0].file != first {
		return nil
	}

	if c := first.Manifest.Compact[path]; c != nil && c.Hash == first.ParamsOf(v.parts[0].source).Hash {
		return c
	}

	return nil // it has been renamed
}

// canMove reports whether the stream of a compact variable will find all that it follows from.
func (w *writer) canMove(path string) bool {
	c := w.compactOf(path)
	isMissing := func(input string) bool { return w.compactOf(input) == nil }
	return c != nil && !slices.ContainsFunc(w.inputs[0].Manifest.CompactInputs(c), isMissing)
}

// addCompact moves a variable's stream if it can, and otherwise codes it anew, with no help from others.
func (w *writer) addCompact(v *variable) error {
	if w.canMove(v.Path) {
		if isMoved, err := w.moveCompact(v.Path); isMoved || err != nil {
			return err
		}
	}

	whole := tree.Whole(v.Space.Dims)
	values := make([]byte, v.Bytes())
	tree.Repeat(values, v.Storage.Fill)
	for _, p := range v.parts {
		data, err := p.file.ReadAny(p.source, p.box)
		if err != nil {
			return fmt.Errorf("%s in %s: %w", v.Variable(), p.file.Path, err)
		}

		tree.Copy(values, whole, data, p.box.Moved(p.shift), v.Type.Size)
	}

	v.Type.Swap(values)
	described := compact.New(v.Object, values)
	entry, err := w.spool.Put(described.Encode(values))
	w.contents.Compact[v.Path] = &archive.CodedCompact{
		Variable: *described, Bytes: entry.Size, Fetch: func() ([]byte, error) { return w.spool.Get(entry) },
	}
	return err
}

func (w *writer) moveCompact(path string) (isMoved bool, err error) {
	first, c := w.inputs[0], w.compactOf(path)
	moved := &archive.CodedCompact{Variable: c.Variable}
	if c.Stream != nil {
		data := checked(first.InBlob(c.Stream), w.byPath[path].parts[0])
		moved.Bytes, moved.Fetch = c.Stream.Size, func() ([]byte, error) { return data.Fetch(0, data.Size) }
	} else if place := first.PlaceOfVariable(path); place == "" || place != cmp.Or(w.linkedFile, place) {
		return false, nil
	} else {
		w.linkedFile = place
		w.contents.Links, err = archive.LinksTo(place, w.Target)
	}

	if c.Kriging != nil {
		w.needs = append(w.needs, need{first, c.KrigedParams()})
	}

	w.contents.Compact[path] = moved
	return true, err
}

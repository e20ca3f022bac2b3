package archive

import (
	"meshz/internal/file/tree"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// Pick reads the values at some places along each axis of a numeric dataset, in the file's byte order.
// Of a stream in parts, it fetches and decodes only those that it needs.
func (f *File) Pick(o *tree.Object, places tree.Selection, data []byte) error {
	if err := f.CheckChunks(o); err != nil {
		return err
	}

	cells := places.Cells(f.Blocks(o))
	return parallel.Try(len(cells), f.options.Threads, func(i int) error {
		pieces, err := f.piecesToPick(o, cells[i], places)
		if err != nil {
			return err
		}

		for _, piece := range pieces {
			err := fillPart(data, places, piece.Shown, o.Type.Size, func(part tree.Selection, out []byte) error {
				return f.pickFrom(piece, o, part, out)
			})
			if err != nil {
				return err
			}
		}

		return nil
	})
}

// piecesToPick returns one with no stream where the block is to be read as any other.
func (f *File) piecesToPick(o *tree.Object, cell tree.Box, places tree.Selection) ([]Piece, error) {
	plain := []Piece{{Shown: cell}}
	inside, _ := places.Within(cell)
	if inside.Len() == cell.Intersect(tree.Whole(o.Space.Dims)).Len() || f.wasLastRead(o, cell) {
		return plain, nil
	}

	pieces, err := f.Pieces(o, cell)
	if pieces == nil || repeatsWork(pieces, cell) {
		return plain, err
	}

	return pieces, nil
}

// repeatsWork reports whether picking from each piece of a chunk would decode one stream again and again.
func repeatsWork(pieces []Piece, cell tree.Box) bool {
	const mostChunksOfAStream = 4
	for i, piece := range pieces {
		if piece.Whole.Len() > mostChunksOfAStream*cell.Len() || i > 0 && piece.Hash == pieces[i-1].Hash {
			return true
		}
	}

	return false
}

// fillPart has the values of a selection that lie in a box read, and puts them in their places among all.
func fillPart(
	data []byte, places tree.Selection, box tree.Box, size int, read func(part tree.Selection, out []byte) error,
) error {
	part, among := places.Within(box)
	switch part.Len() {
	case 0:
		return nil
	case places.Len():
		return read(part, data)
	}

	out := memory.Make[byte](int(part.Len()) * size)
	err := read(part, out)
	tree.Copy(data, tree.Whole(places.Shape()), out, among, size)
	return err
}

func (f *File) pickFrom(piece Piece, o *tree.Object, part tree.Selection, out []byte) error {
	if isDone, err := f.decoder.DecodeSome(out, part, piece.Whole, piece.Stream, piece.Params); isDone || err != nil {
		return err
	}

	around := part.Bounds()
	if around.Len() == part.Len() {
		return f.Read(o, around, out)
	}

	values, err := f.ReadAny(o, around)
	if err == nil {
		part.Take(out, values, around, o.Type.Size)
	}

	return err
}

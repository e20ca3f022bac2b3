package quantize

import "meshz/internal/coding/wire"

// firstLayer is what Blocks keeps apart for the first layer. A stream has it as it would for a field of that one layer.
type firstLayer[T wire.Float] struct {
	exceptions[T]
	fine     fineBits
	checksum uint32
	values   []T // of one block
}

// add takes the restored values of a block.
func (f *firstLayer[T]) add(restored []T, layers int) {
	f.values = f.values[:0]
	for i := 0; i < len(restored); i += layers {
		f.values = append(f.values, restored[i])
	}

	f.checksum = wire.Checksum(f.checksum, wire.Bytes(f.values))
}

// FirstChecksum is Checksum for an encoder's first layer.
func (b *Blocks[T]) FirstChecksum() uint32 { return b.first.checksum }

// AppendFirstExceptions takes out the exceptions of the first layer. Call it before AppendExceptions.
func (b *Blocks[T]) AppendFirstExceptions(out []byte) []byte {
	layers := b.field.Layers()
	first := exceptions[T]{palette: b.palette, specials: b.specials}
	var rest []patch[T]
	for _, p := range b.patches {
		if p.place%layers == 0 {
			first.patches = append(first.patches, patch[T]{p.place / layers, p.value})
		} else {
			rest = append(rest, p)
		}
	}

	b.patches = rest
	return b.appendFine(first.append(out), &b.first.fine)
}

// ReadFirstExceptions reads what AppendFirstExceptions wrote, before a visit to all layers.
func (b *Blocks[T]) ReadFirstExceptions(in *wire.Reader) {
	b.first.read(in, b.field.Points)
	for i := range b.first.patches {
		b.first.patches[i].place *= b.field.Layers()
	}

	b.readFine(in, &b.first.fine)
}

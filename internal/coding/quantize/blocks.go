package quantize

import (
	"math"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/wire"
)

// Blocks visits the points of a tile a block at a time, and turns their values into positions and back.
// Each slice that it takes has a column of layers for each point, and is as long as for a whole number of batches.
type Blocks[T wire.Float] struct {
	// Points is how many a block has.
	Points int

	// FirstApart keeps what the first layer needs apart from the rest, so that it can be decoded alone.
	FirstApart bool

	field  *Field[T]
	scales *Scales[T]
	exceptions[T]
	fine     fineBits
	first    firstLayer[T]
	place    int
	checksum uint32
	sum      uint64

	original, restored []T
	ticks              []uint64
	isRoutine          bool // the kernels may run
	hasVerbatim        bool // the block last loaded
	perValue           valueScales[T]
	limits             limits[T]
}

// batch is how many points a predictor takes at once.
const batch = 8

// NewBlocks starts a visit.
func NewBlocks[T wire.Float](field *Field[T]) *Blocks[T] {
	const blockValues = 512
	points := max(blockValues/field.Layers()/batch, 1) * batch
	return &Blocks[T]{Points: points, field: field, scales: field.Scales}
}

// take sizes the buffers for some points, and returns how many values those have.
func (b *Blocks[T]) take(points int) int {
	if b.restored == nil {
		b.prepare()
	}
	size := (points + batch - 1) / batch * batch * b.field.Layers()
	b.original, b.restored = b.original[:size], b.restored[:size]
	b.limits.special, b.limits.specialClass = b.palette[firstPalette], T(firstPalette)
	return points * b.field.Layers()
}

// Load gives an encoder the class and position of each value of some points. Zeros fill the last batch.
func (b *Blocks[T]) Load(points []int32, positions []float32, classes []Class) {
	count := b.take(len(points))
	b.field.gather(points, b.original)
	clear(b.original[count:])
	b.hasVerbatim = false
	if b.isRoutine && !b.placeRoutine(positions, classes) {
		return
	}
	layers := b.field.Layers()
	for i, x := range b.original {
		if !b.isRoutine || classes[i] == unknown {
			positions[i], classes[i] = b.placeOne(x, b.scales.of(i%layers))
			b.hasVerbatim = b.hasVerbatim || classes[i] == Verbatim
		}
	}
}

func (b *Blocks[T]) placeOne(x T, r scale) (float32, Class) {
	if !b.scales.fills.Ordinary(x) {
		return 0, b.classOf(x)
	}
	y := b.scales.position(x, r)
	if b.scales.isPlain() && r.pitch > 0 {
		y = float64((x - T(r.origin)) / T(r.pitch)) // as the kernel has it
	}
	switch {
	case !(math.Abs(y) < Range):
		return 0, Verbatim
	case b.scales.logarithmic && x < 0:
		return float32(y), Negative
	}
	return float32(y), Plain
}

// restore turns positions and classes into values, before patches.
func (b *Blocks[T]) restore(positions []float32, classes []Class) {
	if b.isRoutine && !b.restoreRoutine(positions, classes) {
		return
	}
	layers := b.field.Layers()
	for i := range b.restored {
		switch class := classes[i]; {
		case class >= Verbatim:
			b.restored[i] = b.palette[class%Classes]
		case !b.isRoutine || class == Negative:
			b.restored[i] = b.scales.value(positions[i], b.ticks[i], class == Negative, b.scales.of(i%layers))
		}
	}
}

// Check takes the decoded positions of the points last loaded, and patches the values that miss the bound.
func (b *Blocks[T]) Check(points []int32, positions []float32, classes []Class) {
	count, s, layers := b.take(len(points)), b.scales, b.field.Layers()
	for i := 0; i < count && s.fineBits > 0; i++ {
		if classes[i] < Verbatim {
			b.ticks[i] = s.fineTicks(b.original[i], positions[i], s.of(i%layers))
			b.fineOf(i).out.Write(b.ticks[i], s.fineBits)
		}
	}
	b.restore(positions, classes)
	if !b.isRoutine || b.hasVerbatim || b.anyDoubt(classes) {
		for i, class := range classes[:count] {
			if class <= Verbatim {
				b.patchIfNeeded(i, class)
			}
		}
	}
	b.sum += Sum(b.restored[:count])
	if b.FirstApart {
		b.first.add(b.restored[:count], layers)
	}
	if b.field.Restored != nil {
		b.field.scatter(points, b.restored, b.field.Restored)
	}
	b.advance(count)
}

func (b *Blocks[T]) patchIfNeeded(i int, class Class) {
	s, wanted := b.scales, b.original[i]
	var good bool
	if s.lattice {
		wanted = s.target(wanted)
		good = b.restored[i] == wanted
	} else {
		good = s.accepts(wanted, b.restored[i], s.of(i%b.field.Layers()).bound)
	}
	if !good || class == Verbatim {
		b.restored[i] = wanted
		b.patches = append(b.patches, patch[T]{b.place + i, wanted})
	}
}

// Store takes the decoded positions of some points, and writes their values to the field.
func (b *Blocks[T]) Store(points []int32, positions []float32, classes []Class) {
	count := b.take(len(points))
	for i := 0; i < count && b.scales.fineBits > 0; i++ {
		if classes[i] < Verbatim {
			b.ticks[i] = b.fineOf(i).in.Read(b.scales.fineBits)
		}
	}
	b.restore(positions, classes)
	b.mend(b.restored[:count], b.place)
	b.first.mend(b.restored[:count], b.place)
	b.field.scatter(points, b.restored, b.field.Values)
	b.advance(count)
}

func (b *Blocks[T]) advance(count int) {
	b.checksum = wire.Checksum(b.checksum, wire.Bytes(b.restored[:count]))
	b.place += count
}

// Checksum covers the restored values of the points visited so far.
func (b *Blocks[T]) Checksum() uint32 { return b.checksum }

// AppendExceptions ends an encoder's visit.
func (b *Blocks[T]) AppendExceptions(out []byte) []byte {
	b.field.Sum.Add(b.sum)
	return b.appendFine(b.append(out), &b.fine)
}

// ReadExceptions reads what AppendExceptions wrote, before the visit.
func (b *Blocks[T]) ReadExceptions(in *wire.Reader) {
	b.read(in, len(b.field.Values))
	b.readFine(in, &b.fine)
}

// fineBits has the fine ticks of some values, going out or coming in.
type fineBits struct {
	in  *entropy.BitReader
	out entropy.BitWriter
}

// fineOf returns where the ticks of one of a block's values are.
func (b *Blocks[T]) fineOf(i int) *fineBits {
	if b.FirstApart && i%b.field.Layers() == 0 {
		return &b.first.fine
	}

	return &b.fine
}

func (b *Blocks[T]) appendFine(out []byte, fine *fineBits) []byte {
	if b.scales.fineBits == 0 {
		return out
	}

	return wire.AppendBlock(out, fine.out.Finish())
}

func (b *Blocks[T]) readFine(in *wire.Reader, fine *fineBits) {
	if b.scales.fineBits > 0 {
		fine.in = entropy.NewBitReader(in.Block())
	}
}

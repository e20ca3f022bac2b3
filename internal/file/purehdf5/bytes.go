package purehdf5

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"

	"meshz/internal/support/problem"
)

// failure unwinds to attempt. It spares each of the hundreds of fields its own error return.
type failure struct{ error }

// fail reports damage.
func fail(format string, args ...any) { panic(failure{problem.Corrupt(format, args...)}) }

// refuse reports something that is sound, but beyond this reader.
func refuse(format string, args ...any) {
	what := fmt.Sprintf(format, args...)
	panic(failure{problem.Unsupported("it has %s, which only the full build of meshz can read", what)})
}

// attempt runs work, and returns its failure, if any.
func attempt(work func()) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			err = cause.error
		default:
			panic(cause)
		}
	}()
	work()
	return nil
}

// undefined is the address of what is not there.
const undefined = -1

// widths is how many bytes a file gives to an address, and to a length.
type widths struct{ address, length int }

// cursor reads the fields of a structure in turn. It fails at the end of its bytes.
type cursor struct {
	widths
	data []byte
}

func (c *cursor) take(size int) []byte {
	if size < 0 || size > len(c.data) {
		fail("a structure is shorter than its contents")
	}

	taken := c.data[:size:size]
	c.data = c.data[size:]
	return taken
}

// part returns a cursor for the next bytes.
func (c *cursor) part(size int) *cursor { return &cursor{c.widths, c.take(size)} }

func (c *cursor) bits(size int) (value uint64) {
	for i, b := range c.take(size) {
		if i >= 8 && b != 0 {
			fail("a number is too large")
		}

		value |= uint64(b) << (8 * i)
	}

	return value
}

// number reads an unsigned integer. Its limit leaves room for sums.
func (c *cursor) number(size int) int64 {
	value := c.bits(size)
	if value > math.MaxInt64/4 {
		fail("a number is too large")
	}

	return int64(value)
}

// small is number for up to four bytes.
func (c *cursor) small(size int) int { return int(c.bits(size)) }

func (c *cursor) byte() int { return c.small(1) }

// orUndefined is number, but for all bits being set.
func (c *cursor) orUndefined(size int) int64 {
	if len(c.data) >= size && bytes.Count(c.data[:size], []byte{0xff}) == size {
		c.take(size)
		return undefined
	}

	return c.number(size)
}

func (c *cursor) place() int64 { return c.orUndefined(c.address) }
func (c *cursor) size() int64  { return c.number(c.length) }

// text reads up to a zero byte, and then on to a multiple of some number of bytes.
func (c *cursor) text(multiple int) string {
	text, _, _ := bytes.Cut(c.data, []byte{0})
	c.take(padded(len(text)+1, multiple))
	return string(text)
}

// version reads a byte, and refuses any version of a structure outside a range.
func (c *cursor) version(of string, least, most int) int {
	version := c.byte()
	if version < least {
		fail("%s has the version %d", of, version)
	} else if version > most {
		refuse("%s of version %d", of, version)
	}

	return version
}

func padded(size, multiple int) int { return (size + multiple - 1) / multiple * multiple }

func untilZero(data []byte) string {
	text, _, _ := bytes.Cut(data, []byte{0})
	return string(text)
}

// log2 rounds down, and takes zero for one.
func log2(n int64) int { return max(bits.Len64(uint64(n))-1, 0) }

// bytesToCount returns how many the format gives to a number with some limit.
func bytesToCount(limit int64) int { return log2(limit)/8 + 1 }

// fetch fills data from an address. A failure of the reader keeps its own error, since it is no damage.
func (f *File) fetch(data []byte, address int64) {
	f.checkRange(address, int64(len(data)))
	n, err := f.reader.ReadAt(data, f.UserBlock+address)
	switch {
	case n == len(data):
	case errors.Is(err, io.EOF):
		fail("it is truncated")
	default:
		panic(failure{problem.Reading(problem.Plain(err))})
	}
}

func (f *File) checkRange(address, size int64) {
	if address < 0 || size < 0 || size > f.End-f.UserBlock-address {
		fail("an address leads out of the file")
	}
}

// mostStructureBytes is far above the size of any one structure in real use.
const mostStructureBytes = 1 << 30

// at returns the bytes of a structure.
func (f *File) at(address, size int64) *cursor {
	f.checkRange(address, size)
	if size > mostStructureBytes {
		fail("a structure claims %d bytes", size)
	}

	f.spend(size)
	data := make([]byte, size)
	f.fetch(data, address)
	return &cursor{f.widths, data}
}

// glance is at for the start of a structure whose size is not known yet.
func (f *File) glance(address, most int64) *cursor {
	return f.at(address, max(min(most, f.End-f.UserBlock-address), 1))
}

// spend keeps a small file whose structures overlap from asking for much work while it is opened.
func (f *File) spend(bytes int64) {
	if f.visited == nil {
		return
	}

	if f.allowance -= bytes; f.allowance < 0 {
		fail("its structures take more room than it has")
	}
}

// visit fails the second time that a structure with only one owner is met, as in a circle.
func (f *File) visit(address int64) {
	if f.visited[address] {
		fail("two structures share an address")
	}

	f.visited[address] = true
}

func (c *cursor) signature(wanted string) *cursor {
	if string(c.take(len(wanted))) != wanted {
		fail("a structure lacks its signature, %s", wanted)
	}

	return c
}

// checked returns what follows the signature of a structure, of which some bytes are followed by their checksum.
func (f *File) checked(signature string, address, size int64) *cursor {
	f.visit(address)
	whole := f.at(address, size+checksumBytes)
	contents := whole.part(int(size))
	check(contents.data, uint32(whole.bits(checksumBytes)))
	return contents.signature(signature)
}

package classic

import (
	"bufio"
	"bytes"
	"io"
	"math"
	"slices"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// parser reads a header. After an error it returns zeros.
type parser struct {
	Header
	in   *bufio.Reader
	left int64
	err  error
}

var errDamaged = problem.Corrupt("its netCDF header is damaged or cut short; get the file again from its source")

// ReadHeader parses the header of a file of the given size, and checks that all of its values are there.
func ReadHeader(in io.Reader, size int64) (*Header, error) {
	p := &parser{in: bufio.NewReader(in), left: size}
	p.magic()
	streaming := p.recordCount()
	p.list(tagDimensions, p.dimension)
	p.Attributes = p.attributes()
	p.list(tagVariables, func() { p.Variables = append(p.Variables, p.variable()) })
	if p.err != nil {
		return nil, p.err
	}
	if err := p.checkNames(); err != nil {
		return nil, err
	}
	if streaming || !slices.ContainsFunc(p.Dimensions, Dimension.isRecord) {
		p.Records = p.recordsIn(size) // the layout keeps whatever the header says
	}
	if p.overlaps() {
		return nil, errDamaged
	}
	if end := p.valuesEnd(); end > size {
		return nil, problem.Corrupt("it is truncated: its header describes %d bytes, and it has %d; "+
			"wait if it is still being written, or get it again from its source", end, size)
	}
	return &p.Header, nil
}

func (p *parser) magic() {
	magic := p.bytes(4)
	if p.require(bytes.HasPrefix(magic, []byte("CDF"))) {
		p.Version = int(magic[3])
	}
	p.require(p.Version == 1 || p.Version == 2 || p.Version == 5)
}

// recordCount reads the number of records, or reports that a writer which could not seek has left it all ones.
func (p *parser) recordCount() (streaming bool) {
	field := p.bytes(int64(p.countSize()))
	if bytes.Count(field, []byte{0xff}) == len(field) {
		return true
	}
	p.Records = p.value(field)
	return false
}

func (p *parser) dimension() {
	d := Dimension{Name: p.name(), Length: p.number(p.countSize())}
	p.require(!d.isRecord() || !slices.ContainsFunc(p.Dimensions, Dimension.isRecord))
	p.Dimensions = append(p.Dimensions, d)
}

// checkNames refuses names that would not stay apart, or whole, as those of HDF5 objects.
func (h *Header) checkNames() error {
	type named struct{ list, name string }
	var all []named
	for _, d := range h.Dimensions {
		all = append(all, named{"dimensions", d.Name})
	}
	for _, v := range h.Variables {
		all = append(all, named{"variables", v.Name})
	}
	seen := map[named]bool{}
	for _, item := range all {
		reserved := item.name == "." || strings.HasPrefix(item.name, tree.NotCoordinate)
		if seen[item] || reserved || strings.ContainsAny(item.name, "/\x00") {
			return problem.Unsupported("the name %q among its %s is repeated, or is one that netCDF does not allow; "+
				"change it with ncrename", item.name, item.list)
		}
		seen[item] = true
	}
	return nil
}

func (p *parser) require(condition bool) bool {
	if !condition && p.err == nil {
		p.err = errDamaged
	}
	return p.err == nil
}

// bytes reads n bytes and the padding after them.
func (p *parser) bytes(n int64) []byte {
	if !p.require(padded(n) <= p.left) {
		return nil
	}
	data := make([]byte, padded(n))
	p.left -= padded(n)
	_, p.err = io.ReadFull(p.in, data)
	return data[:n]
}

func (p *parser) number(size int) int64 { return p.value(p.bytes(int64(size))) }

func (p *parser) value(bigEndian []byte) int64 {
	var n uint64
	for _, b := range bigEndian {
		n = n<<8 | uint64(b)
	}
	if !p.require(n <= tree.MaxBytes) {
		return 0
	}
	return int64(n)
}

func (p *parser) list(tag int64, item func()) {
	found := p.number(4)
	count := p.number(p.countSize())
	p.require(count == 0 || found == tag && count <= tree.MaxObjects)
	for i := int64(0); i < count && p.err == nil; i++ {
		item()
	}
}

func (p *parser) name() string {
	const longest = 256
	size := p.number(p.countSize())
	p.require(size > 0 && size <= longest)
	return string(p.bytes(size))
}

func (p *parser) kind() Type {
	t := Type(p.number(4))
	if !p.require(t >= 1 && t <= lastType(p.Version)) {
		return Char
	}
	return t
}

func (p *parser) attributes() (all []Attribute) {
	p.list(tagAttributes, func() {
		a := Attribute{Name: p.name(), Type: p.kind()}
		a.Data = a.Type.swap(p.bytes(p.number(p.countSize()) * int64(a.Type.size())))
		all = append(all, a)
	})
	return all
}

func (p *parser) variable() Variable {
	const mostAxes = 32 // in HDF5
	v := Variable{Name: p.name()}
	rank := p.number(p.countSize())
	p.require(rank <= mostAxes)
	for axis := int64(0); axis < rank && p.err == nil; axis++ {
		d := p.number(p.countSize())
		exists := d < int64(len(p.Dimensions))
		p.require(exists && (axis == 0 || p.Dimensions[d].Length > 0)) // only the first axis can be the record's
		v.Dimensions = append(v.Dimensions, int(d))
	}
	v.Attributes = p.attributes()
	v.Type = p.kind()
	p.bytes(int64(p.countSize())) // the size, which follows from the rest
	v.begin = p.number(p.offsetSize())
	p.require(p.Version > 1 || v.begin <= math.MaxInt32)
	return v
}

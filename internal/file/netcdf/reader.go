package netcdf

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"meshz/internal/file/tree"
)

// parser reads a header. After an error it returns zeros.
type parser struct {
	Header
	in   *bufio.Reader
	left int64
	err  error
}

var errDamaged = errors.New("its netCDF header is damaged or cut short; get the file again from its source")

// ReadHeader parses the header of a file of the given size, and checks that all of its values are there.
func ReadHeader(in io.Reader, size int64) (*Header, error) {
	p := &parser{in: bufio.NewReader(in), left: size}
	magic := p.bytes(4)
	if p.err != nil || string(magic[:3]) != "CDF" || magic[3] != 1 && magic[3] != 2 && magic[3] != 5 {
		return nil, errDamaged
	}
	p.Version = int(magic[3])
	p.Records = p.number(p.countSize())
	p.list(tagDimensions, func() { p.Dimensions = append(p.Dimensions, Dimension{p.name(), p.number(p.countSize())}) })
	p.Attributes = p.attributes()
	p.list(tagVariables, func() { p.Variables = append(p.Variables, p.variable()) })
	if p.err != nil {
		return nil, p.err
	}
	if end := p.end(); end > size {
		return nil, fmt.Errorf("it is truncated: its header describes %d bytes, and it has %d; "+
			"wait if it is still being written, or get it again from its source", end, size)
	}
	return &p.Header, nil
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

func (p *parser) number(size int) int64 {
	var n uint64
	for _, b := range p.bytes(int64(size)) {
		n = n<<8 | uint64(b)
	}
	if !p.require(n <= tree.MaxBytes) {
		return 0
	}
	return int64(n)
}

func (p *parser) list(tag int64, item func()) {
	found, count := p.number(4), p.number(p.countSize())
	for i := int64(0); p.require(count == 0 || found == tag && count <= tree.MaxObjects) && i < count; i++ {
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
	if t := Type(p.number(4)); p.require(t >= 1 && t <= lastType(p.Version)) {
		return t
	}
	return Char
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
	for axis := int64(0); p.require(rank <= mostAxes) && axis < rank; axis++ {
		if d := p.number(p.countSize()); p.require(d < int64(len(p.Dimensions)) && (axis == 0 || p.Dimensions[d].Length > 0)) {
			v.Dimensions = append(v.Dimensions, int(d))
		}
	}
	v.Attributes, v.Type = p.attributes(), p.kind()
	p.bytes(int64(p.countSize())) // the size, which follows from the rest
	v.begin = p.number(p.offsetSize())
	return v
}

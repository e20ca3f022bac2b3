// Package xdmf reads the XML files that describe meshes and fields stored in HDF5 files.
package xdmf

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"

	"meshz/internal/file/paths"
)

// Limits on a document, far above real use.
const (
	maxBytes = 64 << 20
	maxDepth = 64
)

// Document lists the uniform grids of an XDMF file.
type Document struct{ Grids []Grid }

// Item is a dataset in an HDF5 file.
type Item struct {
	File, Path string
	// Selected is how many of its values are meant, or zero for all.
	Selected int64
}

// Grid is one mesh with its fields. Type names are in lower case.
type Grid struct {
	GeometryType, TopologyType string
	Geometry                   []Item
	Topology                   Item
	Dims                       []int64 // of the topology: its cells, or the nodes of a structured one
	Base                       int
	Attributes                 []Attribute
}

// Attribute is a field.
type Attribute struct {
	Item
	Name, Centre string
}

type element struct {
	name       string
	attributes map[string]string
	text       []byte
	children   []*element
}

// parser resolves what one element borrows from another.
type parser struct {
	folder             string
	top                *element            // holds the root
	named              map[string]*element // by element name and Name attribute
	geometry, topology *element            // the last seen
	document           Document
}

// Parse reads a document whose file names are relative to a folder.
func Parse(data []byte, folder string) (*Document, error) {
	p := &parser{folder: folder, named: map[string]*element{}}
	root, err := p.tree(data)
	if err != nil {
		return nil, fmt.Errorf("it is not valid XDMF (%w); write it again with its tool", err)
	}
	p.grids(root)
	return &p.document, nil
}

func (p *parser) tree(data []byte) (*element, error) {
	data = inUTF8(data)
	decoder := xml.NewDecoder(bytes.NewReader(data))
	decoder.Strict = false
	decoder.CharsetReader = func(_ string, in io.Reader) (io.Reader, error) { return in, nil }
	p.top = new(element)
	open := []*element{p.top}
	for {
		token, err := decoder.Token()
		top := open[len(open)-1]
		switch token := token.(type) {
		case xml.StartElement:
			e := &element{name: strings.ToLower(token.Name.Local), attributes: map[string]string{}}
			for _, a := range token.Attr {
				e.attributes[strings.ToLower(a.Name.Local)] = a.Value
			}
			if key := e.name + "/" + e.attributes["name"]; p.named[key] == nil {
				p.named[key] = e
			}
			top.children = append(top.children, e)
			open = append(open, e)
			if len(open) > maxDepth {
				return nil, fmt.Errorf("elements are nested more than %d deep", maxDepth)
			}
		case xml.Directive:
			decoder.Entity = entities(token, bytes.Count(data, []byte("&")))
		case xml.EndElement:
			open = open[:max(len(open)-1, 1)]
		case xml.CharData:
			if len(top.text) < 1<<12 { // longer text is inline values
				top.text = append(top.text, bytes.TrimSpace(token)...)
			}
		case nil:
			if !errors.Is(err, io.EOF) {
				return nil, err
			}
			if root := open[0].child("xdmf"); root != nil {
				return root, nil
			}
			return nil, errors.New("there is no Xdmf element")
		}
	}
}

// inUTF8 converts a document in UTF-16, with or without a byte-order mark, and leaves any other as it is.
func inUTF8(data []byte) []byte {
	order := unicode.LittleEndian
	switch string(data[:min(len(data), 2)]) {
	case "\xff\xfe", "<\x00":
	case "\xfe\xff", "\x00<":
		order = unicode.BigEndian
	default:
		return data
	}

	converted, _ := unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data) // it replaces what is invalid
	return converted
}

func (e *element) child(name string) *element {
	if e != nil {
		if i := slices.IndexFunc(e.children, func(c *element) bool { return c.name == name }); i >= 0 {
			return e.children[i]
		}
	}
	return nil
}

// first returns the first element with a name at or below this one, looking at first children only.
func (e *element) first(name string) *element {
	for ; e != nil; e = e.child("grid") {
		if found := e.child(name); found != nil {
			return found
		}
	}
	return nil
}

func (p *parser) referenced(e *element) *element {
	const mostHops = 8
	for hop := 0; hop < mostHops && e != nil && e.attributes["reference"] != ""; hop++ {
		if xpath := e.attributes["reference"]; strings.EqualFold(xpath, "XML") {
			e = p.pointedAt(string(e.text))
		} else {
			e = p.pointedAt(xpath)
		}
	}
	return e
}

// part returns a grid's geometry or topology: its own, one that it points at, or else the last one seen.
func (p *parser) part(grid *element, name string, last *element) *element {
	if own := p.referenced(grid.child(name)); own != nil && own.name == name {
		return own
	}
	if include := grid.child("include"); include != nil {
		target := p.pointedAt(include.attributes["xpointer"])
		if target != nil && target.name == name {
			return target
		}
		return cmp.Or(target.first(name), last)
	}
	return last
}

func (p *parser) grids(e *element) {
	if e.name == "grid" || e.name == "domain" {
		p.geometry = p.part(e, "geometry", p.geometry)
		p.topology = p.part(e, "topology", p.topology)
		if e.child("attribute") != nil || e.child("geometry") != nil {
			p.document.Grids = append(p.document.Grids, p.grid(e))
		}
	}
	for _, child := range e.children {
		p.grids(child)
	}
}

func (e *element) lower(otherwise string, names ...string) string {
	for _, name := range names {
		if value := strings.TrimSpace(e.attributes[name]); value != "" {
			return strings.ToLower(value)
		}
	}
	return otherwise
}

func (p *parser) grid(e *element) (g Grid) {
	if p.geometry != nil {
		g.GeometryType = p.geometry.lower("xyz", "geometrytype", "type")
		g.Geometry = p.items(p.geometry, 3)
	}
	if p.topology != nil {
		g.TopologyType = p.topology.lower("", "topologytype", "type")
		g.Topology = append(p.items(p.topology, 1), Item{})[0]
		g.Base, _ = strconv.Atoi(p.topology.lower("0", "baseoffset"))
		for word := range strings.FieldsSeq(p.topology.lower("0", "numberofelements", "dimensions")) {
			if dim, _ := strconv.ParseInt(word, 10, 32); len(g.Dims) < 4 {
				g.Dims = append(g.Dims, dim)
			}
		}
	}
	for _, child := range e.children {
		if child.name == "attribute" {
			for _, item := range p.items(child, 9) {
				g.Attributes = append(g.Attributes,
					Attribute{item, child.attributes["name"], child.lower("node", "center")})
			}
		}
	}
	return g
}

// items lists up to limit datasets under an element, through hyperslabs and functions.
func (p *parser) items(e *element, limit int) (items []Item) {
	queue := slices.Clone(e.children[:min(len(e.children), 64)])
	for i := 0; i < min(len(queue), 64) && len(items) < limit; i++ {
		item := p.referenced(queue[i])
		if item == nil || item.name != "dataitem" {
			continue
		}
		queue = append(queue, item.children[:min(len(item.children), 64)]...)

		// XDMF 3 may follow a dataset with "|start:stride:count:extents", to select part of it.
		name, selection, _ := bytes.Cut(item.text, []byte("|"))
		split := bytes.LastIndexByte(name, ':')
		if split > 0 && strings.HasPrefix(item.lower("", "format"), "hdf") {
			file := paths.Join(p.folder, string(name[:split]))
			path := "/" + strings.TrimPrefix(string(name[split+1:]), "/")
			items = append(items, Item{file, path, countOf(string(selection))})
		}
	}
	return items
}

// countOf returns how many values a selection has, or zero.
func countOf(selection string) int64 {
	parts := strings.Split(selection, ":")
	if len(parts) < 3 {
		return 0
	}

	count := int64(1)
	for word := range strings.FieldsSeq(parts[2]) {
		length, _ := strconv.ParseUint(word, 10, 31)
		count = min(count*int64(length), math.MaxInt32)
	}

	return count
}

// Files lists the HDF5 files that the document names.
func (d *Document) Files() (files []string) {
	for _, g := range d.Grids {
		for _, item := range append(slices.Clone(g.Geometry), g.Topology) {
			files = append(files, item.File)
		}
		for _, a := range g.Attributes {
			files = append(files, a.File)
		}
	}
	slices.Sort(files)
	return slices.DeleteFunc(slices.Compact(files), func(file string) bool { return file == "" })
}

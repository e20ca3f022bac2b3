package tree

import (
	"bytes"
	"slices"
	"strings"

	"meshz/internal/coding/wire"
)

// Attribute is a small named array. It is part of the manifest, so its JSON form is fixed.
type Attribute struct {
	Name string  `json:"name"`
	UTF8 bool    `json:"utf8,omitempty"`
	Type *Type   `json:"type"`
	Dims []int64 `json:"dims,omitempty"`
	Null bool    `json:"null,omitempty"`
	Data []byte  `json:"data,omitempty"` // in serial form
	// Doubles has the values as little-endian float64, where they are numbers of a type that is not Numeric.
	Doubles []byte `json:"doubles,omitempty"`
}

// TextAttribute returns text as netCDF stores it.
func TextAttribute(name, text string) Attribute {
	return Attribute{
		Name: name,
		Type: &Type{Class: Text, Size: max(len(text), 1)},
		Null: text == "",
		Data: []byte(text),
	}
}

// IntAttribute returns a list of integers.
func IntAttribute(name string, values ...int32) Attribute {
	return Attribute{
		Name: name,
		Type: &Type{Class: Signed, Size: 4},
		Dims: []int64{int64(len(values))},
		Data: wire.Append(nil, values...),
	}
}

// FloatAttribute returns a list of doubles.
func FloatAttribute(name string, values ...float64) Attribute {
	return Attribute{
		Name: name,
		Type: &Type{Class: Float, Size: 8},
		Dims: []int64{int64(len(values))},
		Data: wire.Append(nil, values...),
	}
}

// Attribute returns the attribute with a name, or nil. A nil object has none.
func (o *Object) Attribute(name string) *Attribute {
	if o != nil {
		for i := range o.Attributes {
			if o.Attributes[i].Name == name {
				return &o.Attributes[i]
			}
		}
	}
	return nil
}

// Set replaces an attribute in its place, or adds it last.
func (o *Object) Set(attribute Attribute) {
	if existing := o.Attribute(attribute.Name); existing != nil {
		*existing = attribute
	} else {
		o.Attributes = append(o.Attributes, attribute)
	}
}

// Remove deletes attributes.
func (o *Object) Remove(names ...string) {
	o.Attributes = slices.DeleteFunc(o.Attributes, func(a Attribute) bool { return slices.Contains(names, a.Name) })
}

// Text returns a text attribute without its padding, or "". A list of texts has spaces between.
func (o *Object) Text(name string) string { return strings.Join(o.Texts(name), " ") }

// Texts returns each text in an attribute.
func (o *Object) Texts(name string) (texts []string) {
	a := o.Attribute(name)
	switch {
	case a == nil || a.Type.Class != Text:
	case a.Type.Indirect:
		for r := wire.NewReader(a.Data); r.Len() > 0; {
			texts = append(texts, Trim(r.Block()))
		}
	case a.Type.Size > 1:
		for text := range slices.Chunk(a.Data, a.Type.Size) {
			texts = append(texts, Trim(text))
		}
	default: // a list of letters
		texts = []string{Trim(a.Data)}
	}
	return texts
}

// Trim returns fixed-length text without its padding.
func Trim(text []byte) string {
	text, _, _ = bytes.Cut(text, []byte{0})
	return strings.TrimSpace(string(text))
}

// Floats returns the values of a numeric attribute, or nil.
func (o *Object) Floats(name string) []float64 {
	a := o.Attribute(name)
	if a == nil || !a.Type.Numeric() && a.Doubles == nil {
		return nil
	}
	kind, data := a.Type, a.Data
	if !kind.Numeric() {
		kind, data = &Type{Class: Float, Size: 8}, a.Doubles
	}
	values := make([]float64, len(data)/kind.Size)
	Numbers(kind, bytes.Clone(data), values)
	return values
}

// Float returns the first value of a numeric attribute, or a default.
func (o *Object) Float(name string, otherwise float64) float64 {
	if values := o.Floats(name); len(values) > 0 {
		return values[0]
	}
	return otherwise
}

// OrderedByPlace reports whether nothing but their places in its header gives an object's attributes an order.
func (o *Object) OrderedByPlace() bool { return o.AttributeOrder == 0 && len(o.Attributes) > 1 }

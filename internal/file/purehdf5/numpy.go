package purehdf5

import (
	"fmt"

	"meshz/internal/file/tree"
)

// NumPy describes a type for that library.
type NumPy struct {
	// Type is what numpy.dtype takes, or nil if there is no such type. For a list, it is that of the items.
	Type any `json:"type"`
	// ItemBytes is set for a list, or a string of any length.
	ItemBytes int `json:"item_bytes,omitempty"`
	// Names has the values of an enumeration, as the file has them.
	Names map[string][]byte `json:"names,omitempty"`
}

// ForNumPy takes a type from either reader, or from a classic file.
func ForNumPy(t *tree.Type) (n NumPy) {
	switch {
	case t.Class == tree.Text && t.Indirect:
		return NumPy{Type: "S1", ItemBytes: 1}
	case t.Class == tree.Text:
		return NumPy{Type: fmt.Sprint("S", t.Size)}
	case t.Numeric():
		return NumPy{Type: numpyNumber(t.String()[0], t.Size, t.BigEndian)}
	}

	_ = attempt(func() { n = decoded(t.Encoded).forNumPy() }) // one that cannot be read has no description
	return n
}

func numpyNumber(kind byte, size int, isBig bool) string {
	if isBig {
		return fmt.Sprintf(">%c%d", kind, size)
	}

	return fmt.Sprintf("<%c%d", kind, size)
}

func (t *datatype) forNumPy() NumPy {
	if t.class == listClass {
		return NumPy{Type: t.base.flatForNumPy(), ItemBytes: t.base.size}
	}

	n := NumPy{Type: t.flatForNumPy()}
	if t.class == enumClass {
		n.Names = map[string][]byte{}
		for _, m := range t.members {
			n.Names[m.name] = m.value
		}
	}

	return n
}

func (t *datatype) flatForNumPy() any {
	switch {
	case t.isIndirect:
	case t.isIEEE():
		return numpyNumber('f', t.size, t.flags&isBigEndian != 0)
	case t.isStandard() || t.class == stringClass:
		return ForNumPy(t.described()).Type
	case t.class == enumClass:
		return t.base.flatForNumPy()
	case t.class == compoundClass:
		return t.compoundForNumPy()
	}

	return nil
}

func (t *datatype) compoundForNumPy() any {
	var names, formats, offsets []any
	for _, m := range t.members {
		format := m.flatForNumPy()
		if m.class == arrayClass && m.base.flatForNumPy() != nil {
			format = []any{m.base.flatForNumPy(), m.dims}
		}

		if format == nil {
			return nil
		}

		names, formats, offsets = append(names, m.name), append(formats, format), append(offsets, m.offset)
	}

	return map[string]any{"names": names, "formats": formats, "offsets": offsets, "itemsize": t.size}
}

package purehdf5

import (
	"strings"

	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
)

// serializer turns values as the file has them into serial form. See tree.Type.
type serializer struct {
	*File
	out []byte
	// room is how much more may be looked up, since many values may name one large object.
	room int64
}

func (f *File) serial(t *datatype, data []byte) []byte {
	if len(data) == 0 {
		return nil
	}

	if !t.isIndirect {
		return data
	}

	s := &serializer{File: f, room: max(4*f.size, 1<<26) + int64(len(data))}
	s.addAll(t, &cursor{f.widths, data}, len(data)/t.size)
	f.spend(int64(len(s.out)))
	return s.out
}

func (s *serializer) addAll(t *datatype, c *cursor, count int) {
	size := tree.Product([]int64{int64(count), int64(t.size)})
	values := c.part(int(size))
	if !t.isIndirect {
		s.out = append(s.out, values.data...)
		return
	}

	for range count {
		s.add(t, values.part(t.size))
	}
}

func (s *serializer) add(t *datatype, value *cursor) {
	switch {
	case t.class == compoundClass:
		for _, m := range t.members {
			s.addAll(m.datatype, &cursor{s.widths, value.data[m.offset:]}, 1)
		}
	case t.class == listClass:
		s.addList(t, value)
	case t.isObjectReference():
		s.out = wire.AppendBlock(s.out, []byte(s.pathAt(value.place())))
	case t.class == referenceClass:
		s.addRegion(value)
	default:
		s.addAll(t.base, value, t.size/t.base.size)
	}
}

func (s *serializer) lookUp(value *cursor) (*cursor, bool) {
	object, isThere := s.global(value)
	if s.room -= int64(len(object)); s.room < 0 {
		fail("its values take more room than it has")
	}

	return &cursor{s.widths, object}, isThere
}

func (s *serializer) addList(t *datatype, value *cursor) {
	count := value.small(4)
	items, isThere := s.lookUp(value)
	switch {
	case t.isText() && isThere:
		s.out = wire.AppendBlock(s.out, []byte(untilZero(items.take(count))))
	case t.isText():
		s.out = wire.AppendBlock(s.out, []byte(tree.NullText))
	case isThere:
		s.out = wire.AppendCount(s.out, count)
		s.addAll(t.base, items, count)
	default:
		s.out = wire.AppendCount(s.out, 0)
	}
}

// pathAt returns "" for a reference to nothing, or to an object that is in no group.
func (f *File) pathAt(address int64) string {
	if path := f.paths[address]; !strings.HasPrefix(path, tree.UnlinkedPrefix) {
		return path
	}

	return ""
}

func (s *serializer) addRegion(value *cursor) {
	region, isThere := s.lookUp(value)
	target, encoded := "", []byte(nil)
	if isThere {
		target = s.pathAt(region.place())
	}

	if dims, isDataset := s.shapes[target]; isDataset {
		encoded = encodeRegion(dims, region)
	}

	s.out = wire.AppendBlock(wire.AppendBlock(s.out, []byte(target)), encoded)
}

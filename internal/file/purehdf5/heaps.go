package purehdf5

// localHeap has the names of an old group's members.
type localHeap []byte

func (f *File) localHeap(address int64) localHeap {
	c := f.at(address, int64(8+2*f.length+f.address)).signature("HEAP")
	c.take(4)
	size := c.size()
	c.take(c.length) // its free space
	return f.at(c.place(), size).data
}

func (h localHeap) text(offset int64) string {
	if offset >= int64(len(h)) {
		fail("a name lies outside its heap")
	}

	return untilZero(h[offset:])
}

// collection is a part of the global heap, which has strings, lists and regions, by their numbers.
type collection map[int][]byte

// global reads the name of an object in the global heap, and returns that. It reports false for no object.
func (f *File) global(c *cursor) ([]byte, bool) {
	address, number := c.place(), c.small(4)
	if address == 0 || address == undefined {
		return nil, false
	}

	object, isThere := f.collection(address)[number]
	if !isThere {
		fail("an object is missing from the global heap")
	}

	return object, true
}

func (f *File) collection(address int64) collection {
	const keptCollections = 64
	f.mutex.Lock()
	objects := f.collections[address]
	f.mutex.Unlock()
	if objects != nil {
		return objects
	}

	objects = f.readCollection(address)
	f.mutex.Lock()
	defer f.mutex.Unlock()

	if isOpen := f.visited == nil; f.collections == nil || isOpen && len(f.collections) >= keptCollections {
		f.collections = map[int64]collection{}
	}

	f.collections[address] = objects
	return objects
}

func (f *File) readCollection(address int64) collection {
	prefixBytes := padded(8+f.length, 8)
	prefix := f.at(address, int64(prefixBytes)).signature("GCOL")
	prefix.take(4)
	c := f.at(address+int64(prefixBytes), prefix.size()-int64(prefixBytes))
	objects := collection{}
	for len(c.data) >= prefixBytes {
		prefix := c.part(prefixBytes)
		number := prefix.small(2)
		if number == 0 { // the rest is free
			break
		}

		prefix.take(6)
		size := int(prefix.size())
		objects[number] = c.take(padded(size, 8))[:size]
	}

	return objects
}

package purehdf5

// The indexes that are arrays, which HDF5 1.10 gives to a dataset with at most one unlimited axis.

// array has the entries of an index in blocks, of which the large ones are cut into pages.
type array struct {
	*index
	entryBytes, perPage int64
}

func (x *index) newArray(entryBytes, pageBits int) array {
	const mostPageBits = 32
	if entryBytes < x.File.address || pageBits > mostPageBits {
		fail("an index has entries or pages of an impossible size")
	}

	return array{x, int64(entryBytes), 1 << pageBits}
}

// block returns the contents of one, which start after its version, its kind and the address of its header.
func (a array) block(signature string, address, size int64) (contents *cursor, end int64) {
	prefix := 2 + a.File.address
	size += int64(len(signature) + prefix)
	contents = a.checked(signature, address, size)
	contents.take(prefix)
	return contents, address + size + checksumBytes
}

func (a array) addEntries(c *cursor, first, count int64) {
	for number := first; number < first+count; number++ {
		a.addNumbered(number, a.entry(c.part(int(a.entryBytes))))
	}
}

// pages returns how many a block with some entries has, or zero if it is in one piece.
func (a array) pages(entries int64) int64 {
	if entries <= a.perPage {
		return 0
	}

	return (entries + a.perPage - 1) / a.perPage
}

// addPages reads the pages at an address that have been written, as the bits of a map from some bit on say.
func (a array) addPages(address, first, count int64, written []byte, firstBit int64) {
	for page := range a.pages(count) {
		entries, bit := min(count-page*a.perPage, a.perPage), firstBit+page
		if written[bit/8]&(0x80>>(bit%8)) != 0 {
			a.addEntries(a.checked("", address, entries*a.entryBytes), first+page*a.perPage, entries)
		}

		address += entries*a.entryBytes + checksumBytes
	}
}

// mostEntries keeps the sizes of blocks from overflowing.
const mostEntries = 1 << 50

func (x *index) readFixed(address int64) {
	c := x.checked("FAHD", address, int64(8+x.length+x.File.address))
	c.take(2)
	a := x.newArray(c.byte(), c.byte())
	count, address := min(c.size(), mostEntries), c.place()
	switch pages := a.pages(count); {
	case address == undefined:
	case pages == 0:
		entries, _ := a.block("FADB", address, count*a.entryBytes)
		a.addEntries(entries, 0, count)
	default:
		written, end := a.block("FADB", address, (pages+7)/8)
		a.addPages(end, 0, count, written.data, 0)
	}
}

// extensible is an array that grows. After a few entries come rows of blocks. From one row to the next,
// the blocks and their number double in turn.
// The first rows are listed in the root, and the later ones each in a block.
type extensible struct {
	array
	offsetBytes int
}

func (x *index) readExtensible(address int64) {
	c := x.checked("EAHD", address, int64(12+6*x.length+x.File.address))
	c.take(2)
	entryBytes, bits, inRoot, firstEntries, firstBlocks := c.byte(), c.byte(), c.number(1), c.number(1), c.number(1)
	e := extensible{x.newArray(entryBytes, c.byte()), (bits + 7) / 8}
	c.take(6 * x.length) // its statistics
	rows, nearRows := 1+bits-log2(firstEntries), 2*log2(firstBlocks)
	if address = c.place(); address == undefined {
		return
	}

	if firstEntries == 0 || firstBlocks == 0 || rows < nearRows || bits > log2(mostEntries) {
		fail("the rows of an index make no sense")
	}

	pointers := 2*(firstBlocks-1) + int64(rows-nearRows)
	root, _ := e.block("EAIB", address, inRoot*e.entryBytes+pointers*int64(x.File.address))
	e.addEntries(root, 0, inRoot)
	for row, first := 0, inRoot; row < rows; row++ {
		blocks, entries := int64(1)<<(row/2), firstEntries<<((row+1)/2)
		if row < nearRows {
			e.addRow(root, first, blocks, entries, nil)
		} else if address := root.place(); address != undefined {
			e.addFarRow(address, first, blocks, entries)
		}

		first += blocks * entries
	}
}

func (e extensible) addFarRow(address, first, blocks, entries int64) {
	mapBytes := blocks * ((e.pages(entries) + 7) / 8)
	c, _ := e.block("EASB", address, int64(e.offsetBytes)+mapBytes+blocks*int64(e.File.address))
	c.take(e.offsetBytes)
	written := c.take(int(mapBytes))
	e.addRow(c, first, blocks, entries, written)
}

func (e extensible) addRow(addresses *cursor, first, blocks, entries int64, written []byte) {
	pages := e.pages(entries)
	for i := range blocks {
		switch address := addresses.place(); {
		case address == undefined:
		case pages == 0:
			c, _ := e.block("EADB", address, int64(e.offsetBytes)+entries*e.entryBytes)
			c.take(e.offsetBytes)
			e.addEntries(c, first+i*entries, entries)
		case written == nil:
			refuse("an index whose first blocks are in pages")
		default:
			_, end := e.block("EADB", address, int64(e.offsetBytes))
			e.addPages(end, first+i*entries, entries, written, i*pages)
		}
	}
}

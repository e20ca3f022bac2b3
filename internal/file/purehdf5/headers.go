package purehdf5

import "slices"

// The kinds of message that are read.
const (
	spaceMessage         = 0x01
	linkInfoMessage      = 0x02
	typeMessage          = 0x03
	oldFillMessage       = 0x04
	fillMessage          = 0x05
	linkMessage          = 0x06
	externalMessage      = 0x07
	layoutMessage        = 0x08
	filtersMessage       = 0x0b
	attributeMessage     = 0x0c
	commentMessage       = 0x0d
	continuationMessage  = 0x10
	symbolTableMessage   = 0x11
	driverMessage        = 0x14
	attributeInfoMessage = 0x15
	fileSpaceMessage     = 0x17
	lastKnownMessage     = 0x18
)

// The flags of a message.
const (
	isShared         = 1 << 1
	mustBeUnderstood = 1 << 7
)

// The flags of a header of version 2.
const (
	tracksAttributes = 1 << 2
	hasPhaseChange   = 1 << 4
	hasTimes         = 1 << 5
)

// header is all that a file says of one object.
type header struct {
	version, flags int
	messages       []message
}

type message struct {
	cursor
	kind, flags int
	// order is that in which attributes were created, where that is tracked.
	order int
}

// first returns the first message of a kind, or nil.
func (h *header) first(kind int) *message {
	i := slices.IndexFunc(h.messages, func(m message) bool { return m.kind == kind })
	if i < 0 {
		return nil
	}

	return new(h.messages[i])
}

// find is first for a message that is not expected to be shared.
func (h *header) find(kind int) *cursor {
	if m := h.first(kind); m != nil {
		return m.contents()
	}

	return nil
}

func (m message) contents() *cursor {
	if m.flags&isShared != 0 {
		refuse("a table of shared messages")
	}

	return &m.cursor
}

// header reads that of the object at an address, and only once.
func (f *File) header(address int64) *header {
	if h := f.headers[address]; h != nil {
		return h
	}

	h := new(header)
	h.readMessages(f.readPrefix(h, address))
	for i := 0; i < len(h.messages); i++ {
		if c := h.messages[i].cursor; h.messages[i].kind == continuationMessage {
			h.readMessages(f.continuation(h, c.place(), c.size()))
		}
	}

	f.headers[address] = h
	return h
}

// readPrefix returns the first block of messages.
func (f *File) readPrefix(h *header, address int64) *cursor {
	const oldPrefix, longestPrefix = 16, 34
	c := f.glance(address, longestPrefix)
	whole := len(c.data)
	if c.data[0] == 1 {
		h.version = 1
		c.take(8)
		return f.continuation(h, address+oldPrefix, c.number(4))
	}

	h.version, h.flags = c.signature("OHDR").byte(), c.byte()
	if h.flags&hasTimes != 0 {
		c.take(16)
	}

	if h.flags&hasPhaseChange != 0 {
		c.take(4)
	}

	size := c.number(1 << (h.flags & 3))
	prefix := whole - len(c.data)
	block := f.checked("OHDR", address, int64(prefix)+size)
	block.version("an object header", 2, 2)
	block.take(prefix - len("OHDR") - 1)
	return block
}

func (f *File) continuation(h *header, address, size int64) *cursor {
	if h.version > 1 {
		return f.checked("OCHK", address, size-checksumBytes)
	}

	f.visit(address)
	return f.at(address, size)
}

func (h *header) readMessages(c *cursor) {
	kindBytes, restBytes := 1, 0
	if h.version == 1 {
		kindBytes, restBytes = 2, 3
	} else if h.flags&tracksAttributes != 0 {
		restBytes = 2
	}

	for len(c.data) >= kindBytes+3+restBytes {
		kind, size, flags, rest := c.small(kindBytes), c.small(2), c.byte(), c.small(restBytes)
		if kind > lastKnownMessage && flags&mustBeUnderstood != 0 {
			refuse("a message of the kind %d", kind)
		}

		h.messages = append(h.messages, message{*c.part(size), kind, flags, rest})
	}
}

// sharedAddress reads a message that stands for one in the header of a named type.
func sharedAddress(c *cursor) int64 {
	const inTable = 1
	switch version, kind := c.version("a shared message", 1, 3), c.byte(); {
	case version == 1:
		c.take(6 + c.length)
	case version == 3 && kind == inTable:
		refuse("a table of shared messages")
	}

	return c.place()
}

package helper

import (
	"encoding/binary"
	"errors"
	"io"

	"meshz/internal/coding/wire"
	"meshz/internal/support/memory"
)

// greeting names the version of the protocol. The helper's process id follows it.
const greeting = "meshz-helper-4\n\x00"

// Kind says what a message is.
type Kind uint64

// The requests.
const (
	DecodeChunk Kind = 'd'
	EncodeChunk Kind = 'e'
	PythonTask  Kind = 'p'
)

// The other kinds. Each request, and each question, is answered by a result or a failure.
const (
	result   Kind = 'r'
	failure  Kind = 'f' // its message, and the name of its kind
	question Kind = 'q'
	warning  Kind = 'w'
	alive    Kind = 'a'
)

// Parts is the contents of a message. Those that it does not need are empty.
type Parts [4][]byte

type message struct {
	kind   Kind
	ticket uint64
	parts  Parts
}

var errForeign = errors.New("this command serves the HDF5 plugin and the Python package, and its input is from neither")

func readMessage(in io.Reader) (m message, err error) {
	const mostBytes = 1 << 40
	var head struct {
		Kind, Ticket uint64
		Sizes        [len(m.parts)]uint64
	}
	if err := binary.Read(in, binary.LittleEndian, &head); err != nil {
		return m, err
	}

	m.kind, m.ticket = Kind(head.Kind), head.Ticket
	for i, size := range head.Sizes {
		if size > mostBytes || head.Kind > 'z' {
			return m, errForeign
		}

		m.parts[i] = memory.Make[byte](int(size+7) &^ 7)[:size] // aligned for any numbers
		if _, err := io.ReadFull(in, m.parts[i]); err != nil {
			return m, err
		}
	}

	return m, nil
}

// write sends the small parts with the head, and the large ones with no copy.
func (m message) write(out io.Writer) error {
	const smallBytes = 16 << 10
	pending := wire.Append(nil, uint64(m.kind), m.ticket)
	for _, part := range m.parts {
		pending = wire.Append(pending, uint64(len(part)))
	}

	for _, part := range m.parts {
		if len(part) <= smallBytes {
			pending = append(pending, part...)
			continue
		}

		if err := writeAll(out, pending, part); err != nil {
			return err
		}

		pending = nil
	}

	return writeAll(out, pending)
}

func writeAll(out io.Writer, pieces ...[]byte) error {
	for _, piece := range pieces {
		if len(piece) == 0 {
			continue
		}

		if _, err := out.Write(piece); err != nil {
			return err
		}
	}

	return nil
}

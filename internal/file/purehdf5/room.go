package purehdf5

import (
	"encoding/binary"
	"io"
	"slices"
)

// WithoutRoom returns the start of the object header at some place in a file, less its statement of how many attributes
// it has room for. It returns nil where there is none.
//
// The statement guides only programs that add attributes, and pyfive cannot read a header that has it. The library has
// no way to leave it out, and still keep more than eight attributes in a header.
func WithoutRoom(file io.ReaderAt, at int64) ([]byte, error) {
	const flagsAt, timesBytes, roomBytes, longestPrefix = 5, 16, 4, 34
	prefix := make([]byte, longestPrefix)
	if _, err := file.ReadAt(prefix, at); err != nil {
		return nil, err
	}

	flags := prefix[flagsAt]
	if string(prefix[:4]) != "OHDR" || flags&hasPhaseChange == 0 {
		return nil, nil
	}

	roomAt := flagsAt + 1
	if flags&hasTimes != 0 {
		roomAt += timesBytes
	}

	var size [8]byte
	sizeAt, sizeBytes := roomAt+roomBytes, 1<<(flags&3)
	copy(size[:sizeBytes], prefix[sizeAt:])
	header := make([]byte, sizeAt+sizeBytes+int(binary.LittleEndian.Uint64(size[:]))+checksumBytes)
	if _, err := file.ReadAt(header, at); err != nil {
		return nil, err
	}

	// The new checksum must not vouch for bytes that the old one does not.
	header, stated := header[:len(header)-checksumBytes], header[len(header)-checksumBytes:]
	if err := attempt(func() { check(header, binary.LittleEndian.Uint32(stated)) }); err != nil {
		return nil, err
	}

	header[flagsAt] &^= hasPhaseChange
	header = slices.Delete(header, roomAt, sizeAt)
	return binary.LittleEndian.AppendUint32(header, lookup3(header)), nil
}

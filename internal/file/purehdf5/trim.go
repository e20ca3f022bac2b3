package purehdf5

import (
	"encoding/binary"
	"io"
	"slices"
)

// The library puts two things in object headers that it has no way to leave out:
//
//   - How many attributes one has room for, if that is more than eight. This guides only programs that add attributes,
//     and pyfive cannot read a header that has it.
//   - The time, in the superblock's extension. Equal contents would then not give equal bytes.

// Trimmed returns the bytes to write over the header at some place in a file, so that it has neither.
func Trimmed(file io.ReaderAt, at int64) ([]byte, error) {
	const flagsAt, timesBytes, roomBytes, longestPrefix = 5, 16, 4, 34
	prefix := make([]byte, longestPrefix)
	if _, err := file.ReadAt(prefix, at); err != nil || string(prefix[:4]) != "OHDR" {
		return nil, err
	}

	flags, sizeAt := prefix[flagsAt], flagsAt+1
	if flags&hasTimes != 0 {
		sizeAt += timesBytes
	}

	if flags&hasPhaseChange != 0 {
		sizeAt += roomBytes
	}

	var size [8]byte
	sizeBytes := copy(size[:1<<(flags&3)], prefix[sizeAt:])
	whole := make([]byte, sizeAt+sizeBytes+int(binary.LittleEndian.Uint64(size[:]))+checksumBytes)
	if _, err := file.ReadAt(whole, at); err != nil {
		return nil, err
	}

	// The new checksum must not vouch for bytes that the old one does not.
	header, stated := whole[:len(whole)-checksumBytes], whole[len(whole)-checksumBytes:]
	if err := attempt(func() { check(header, binary.LittleEndian.Uint32(stated)) }); err != nil {
		return nil, err
	}

	clear(stated)
	header[flagsAt] &^= hasTimes | hasPhaseChange
	header = slices.Delete(header, flagsAt+1, sizeAt) // which leaves zeros behind it
	binary.LittleEndian.PutUint32(whole[len(header):], lookup3(header))
	return whole, nil
}

// Extension returns the address of the extension of a superblock with addresses of eight bytes, if it has one.
func Extension(file io.ReaderAt, superblockAt int64) (addresses []int64, err error) {
	const versionAt, extensionAt, firstWithOne = 8, 20, 2
	start := make([]byte, extensionAt+8)
	_, err = file.ReadAt(start, superblockAt)
	address := int64(binary.LittleEndian.Uint64(start[extensionAt:]))
	if err != nil || start[versionAt] < firstWithOne || address == undefined {
		return nil, err
	}

	return []int64{address}, nil
}

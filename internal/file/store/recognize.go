package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"meshz/internal/file/fault"
	"meshz/internal/support/problem"
)

// Container is a file format. The names are part of the manifest.
type Container string

// The containers.
const (
	CDF1    Container = "CDF-1"
	CDF2    Container = "CDF-2"
	CDF5    Container = "CDF-5"
	NetCDF4 Container = "NetCDF-4"
	HDF5    Container = "HDF5"
)

var classicVersions = map[Container]int{CDF1: 1, CDF2: 2, CDF5: 5}

// IsClassic reports whether a container is one of classic netCDF's.
func (c Container) IsClassic() bool { return classicVersions[c] != 0 }

// ErrNotData means that a file is neither netCDF nor HDF5.
var ErrNotData = problem.Unsupported("it is not a netCDF or HDF5 file")

var errArchive = fmt.Errorf("%w, but an archive that holds one; unpack it first", ErrNotData)

const hdf5Signature = "\x89HDF\r\n\x1a\n"

// openRegular opens a file for reading. It never waits, as opening a pipe would.
func openRegular(path string) (*os.File, int64, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, 0, problem.Plain(err)
	}
	if !info.Mode().IsRegular() {
		return nil, 0, fmt.Errorf("%w, but a folder or a special file", ErrNotData)
	}
	disk, err := os.Open(path)
	if err != nil {
		return nil, 0, problem.Plain(err)
	}
	info, err = disk.Stat()
	if err != nil {
		_ = disk.Close()
		return nil, 0, problem.Plain(err)
	}
	return disk, info.Size(), nil
}

// Recognize returns the container that a file starts like, where HDF5 stands for NetCDF-4 too.
func Recognize(path string) (Container, error) {
	disk, size, err := openRegular(path)
	if err != nil {
		return "", err
	}
	defer disk.Close()
	return recognize(disk, size)
}

func recognize(disk io.ReaderAt, size int64) (Container, error) {
	const leastUserBlock = 512
	start, err := peek(disk, 0, leastUserBlock)
	switch {
	case err != nil:
		return "", err
	case size == 0:
		return "", fmt.Errorf("%w: it is empty; check the job that wrote it", ErrNotData)
	case bytes.Contains(start[:32], []byte("ADF Database")):
		return "", problem.Unsupported("it is CGNS in ADF form; convert it with adf2hdf, from the CGNS tools")
	case string(start[:3]) == "CDF" && start[3] < ' ' && start[3] > 0:
		return Container(fmt.Sprintf("CDF-%d", start[3])), nil
	}
	for at := int64(0); at < size; at = max(leastUserBlock, 2*at) {
		superblock, err := peek(disk, at, 64)
		switch {
		case err != nil:
			return "", err
		case !bytes.HasPrefix(superblock, []byte(hdf5Signature)):
		case at > 0 && isArchived(start, superblock, at, size) && !fault.Injected(fault.IgnoreTail):
			return "", errArchive
		default:
			return HDF5, nil
		}
	}
	return "", fmt.Errorf("%w; check the path, and unpack it if it is an archive", ErrNotData)
}

// IsMarkedOpen reports whether an HDF5 file says that a program has it open for writing.
// Only superblocks from version 3 say so: earlier ones may have any flags.
func (f *File) IsMarkedOpen() bool {
	const flagsAt, writeFlags = 11, 0b101 // plain writing, and with concurrent readers
	if f.hdf5 == nil || f.head.Superblock < 3 {
		return false
	}
	flags, err := peek(f.bytes, f.head.UserBlock+flagsAt, 1)
	return err == nil && flags[0]&writeFlags != 0
}

// peek reads some bytes, which are zeros past the end of the file.
func peek(disk io.ReaderAt, at int64, size int) ([]byte, error) {
	data := make([]byte, size)
	if _, err := disk.ReadAt(data, at); err != nil && !errors.Is(err, io.EOF) {
		return nil, problem.Reading(problem.Plain(err))
	}
	return data, nil
}

// isArchived tells an HDF5 file within some other file from one with a user block, which the library does not.
//
// A superblock records where it was written. One that has moved since may only have been given a user block, as by
// h5jam. But then nothing follows the file, and the block does not start as an archive does.
func isArchived(start, superblock []byte, at, size int64) bool {
	base, end, ok := addressesIn(superblock)
	if ok && base == at {
		return false
	}
	return startsLikeArchive(start) || ok && at+end-base < size
}

// addressesIn returns where a superblock says that it and the end of its file are.
func addressesIn(superblock []byte) (base, end int64, ok bool) {
	width, first := int(superblock[9]), 12
	if version := int(superblock[8]); version < 2 {
		width = int(superblock[13])
		first = 24 + 4*version
	}
	if width > 8 {
		return 0, 0, false
	}
	address := func(i int) int64 {
		var word [8]byte
		copy(word[:], superblock[first+i*width:][:width])
		return int64(binary.LittleEndian.Uint64(word[:]))
	}
	return address(0), address(2), true
}

func startsLikeArchive(start []byte) bool {
	const tarMagicAt = 257
	magics := []string{"PK\x03\x04", "!<arch>\n", "07070", "\xc7\x71", "7z\xbc\xaf", "Rar!", "\x1f\x8b", "hsqs", "xar!"}
	startsWith := func(magic string) bool { return bytes.HasPrefix(start, []byte(magic)) }
	return bytes.HasPrefix(start[tarMagicAt:], []byte("ustar")) || slices.ContainsFunc(magics, startsWith)
}

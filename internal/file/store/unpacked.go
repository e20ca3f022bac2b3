package store

import (
	"fmt"
	"sync"

	"meshz/internal/file/tree"
)

// unpackedChunks keeps the filtered chunks of a small file once they are read, since most are wanted again:
// to judge a variable, to build a mesh, and to be copied.
type unpackedChunks struct {
	mutex  sync.Mutex
	values map[string][]byte
	bytes  int
}

const (
	smallFileBytes    = 16 << 20
	mostUnpackedBytes = 32 << 20
)

// keepsChunks reports whether a dataset's chunks are kept, as far as there is room.
func (f *File) keepsChunks(o *tree.Object) bool {
	isSmall := f.Size > 0 && f.Size <= smallFileBytes
	return isSmall && len(o.Storage.Filters) > 0 && f.unpacked.hasRoomFor(chunkBytes(o))
}

func chunkKey(o *tree.Object, cell tree.Box) string { return fmt.Sprint(cell.Start, o.Path) }

func (u *unpackedChunks) hasRoomFor(bytes int) bool {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	return u.bytes+bytes <= mostUnpackedBytes
}

// get returns nil for a chunk that is not kept.
func (u *unpackedChunks) get(o *tree.Object, cell tree.Box) []byte {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	if u.values == nil {
		return nil
	}
	return u.values[chunkKey(o, cell)]
}

func (u *unpackedChunks) keep(o *tree.Object, cell tree.Box, values []byte) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	if u.values == nil {
		u.values = map[string][]byte{}
	}
	u.values[chunkKey(o, cell)] = values
	u.bytes += len(values)
}

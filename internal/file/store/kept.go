package store

import (
	"fmt"
	"sync"

	"meshz/internal/file/tree"
)

// keptChunks keeps the filtered chunks of a small file once they are read, since most are wanted again:
// to judge a variable, to build a mesh, and to be copied.
type keptChunks struct {
	mutex  sync.Mutex
	values map[string][]byte
	bytes  int
}

const (
	smallFileBytes = 16 << 20
	mostKeptBytes  = 32 << 20
)

// keepsChunks reports whether a dataset's chunks are kept, as far as there is room.
func (f *File) keepsChunks(o *tree.Object) bool {
	isSmall := f.Size > 0 && f.Size <= smallFileBytes
	return isSmall && len(o.Storage.Filters) > 0 && f.kept.hasRoomFor(chunkBytes(o))
}

func chunkKey(o *tree.Object, cell tree.Box) string { return fmt.Sprint(cell.Start, o.Path) }

func (k *keptChunks) hasRoomFor(bytes int) bool {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	return k.bytes+bytes <= mostKeptBytes
}

// get returns nil for a chunk that is not kept.
func (k *keptChunks) get(o *tree.Object, cell tree.Box) []byte {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	if k.values == nil {
		return nil
	}
	return k.values[chunkKey(o, cell)]
}

func (k *keptChunks) keep(o *tree.Object, cell tree.Box, values []byte) {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	if k.values == nil {
		k.values = map[string][]byte{}
	}
	k.values[chunkKey(o, cell)] = values
	k.bytes += len(values)
}

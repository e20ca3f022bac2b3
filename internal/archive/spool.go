package archive

import (
	"os"
	"sync"
)

// spooledInMemory is how many bytes of streams wait in memory before the rest go to a file.
const spooledInMemory = 32 << 20

// Spool holds streams until every variable's bound, predictor and size are known. It is safe for concurrent use.
// The zero value keeps nothing, and only tells sizes.
type Spool struct {
	// Create makes the file for what does not fit in memory.
	Create func() (*os.File, error)

	mutex         sync.Mutex
	held, written int64
	file          *os.File
}

// Spooled is where one stream is.
type Spooled struct {
	Size int64

	data   []byte
	offset int64
}

// Put takes a stream.
func (s *Spool) Put(stream []byte) (entry Spooled, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	entry.Size = int64(len(stream))
	if s.Create == nil {
		return entry, nil
	}
	if s.held+entry.Size <= spooledInMemory {
		s.held += entry.Size
		entry.data = stream
		return entry, nil
	}
	if s.file == nil {
		s.file, err = s.Create()
		if err != nil {
			return entry, err
		}
	}
	entry.offset = s.written
	s.written += entry.Size
	_, err = s.file.Write(stream)
	return entry, err
}

// Get gives a stream back.
func (s *Spool) Get(entry Spooled) ([]byte, error) {
	if entry.data != nil {
		return entry.data, nil
	}
	stream := make([]byte, entry.Size)
	_, err := s.file.ReadAt(stream, entry.offset)
	return stream, err
}

// Close removes the file, if there is one. It may be called again.
func (s *Spool) Close() {
	if s.file != nil {
		_ = s.file.Close() // all that it held has been read back, or is not wanted
		_ = os.Remove(s.file.Name())
		s.file = nil
	}
}

package compress

import (
	"os"
	"sync"
)

// spoolInMemory is how many bytes of streams wait in memory before the rest go to a file.
const spoolInMemory = 32 << 20

// spool holds compressed chunks until every variable's bound, predictor and size are known.
type spool struct {
	// create is nil in a spool that only counts.
	create func() (*os.File, error)

	mutex         sync.Mutex
	held, written int64
	file          *os.File
}

// spooled is where one stream is.
type spooled struct {
	data         []byte
	offset, size int64
	sum          uint64 // of the values that it decodes to
}

func (s *spool) put(stream []byte) (entry spooled, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	entry.size = int64(len(stream))
	if s.create == nil {
		return entry, nil
	}
	if s.held+entry.size <= spoolInMemory {
		s.held, entry.data = s.held+entry.size, stream
		return entry, nil
	}
	if s.file == nil {
		s.file, err = s.create()
		if err != nil {
			return entry, err
		}
	}
	entry.offset = s.written
	s.written += entry.size
	_, err = s.file.Write(stream)
	return entry, err
}

func (s *spool) get(entry spooled) ([]byte, error) {
	if entry.data != nil {
		return entry.data, nil
	}
	stream := make([]byte, entry.size)
	_, err := s.file.ReadAt(stream, entry.offset)
	return stream, err
}

func (s *spool) close() {
	if s.file != nil {
		_ = s.file.Close() // all that it held has been read back, or is not wanted
		_ = os.Remove(s.file.Name())
		s.file = nil
	}
}

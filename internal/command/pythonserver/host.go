package pythonserver

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"syscall"

	"meshz/internal/coding/wire"
)

// host is the Python process.
type host struct {
	socket   io.ReadWriter
	fetching sync.Mutex
}

func (h *host) send(message any) error {
	text, err := json.Marshal(message)
	if err == nil {
		_, err = h.socket.Write(append(wire.Append(nil, int64(len(text))), text...))
	}

	return err
}

func (h *host) length() (length int64, err error) {
	err = binary.Read(h.socket, binary.LittleEndian, &length)
	return length, err
}

func (h *host) receive(message any) error {
	length, err := h.length()
	if err != nil {
		return err
	}

	text, err := io.ReadAll(io.LimitReader(h.socket, length))
	if err != nil {
		return err
	}

	return json.Unmarshal(text, message)
}

// fetch is a question to the host. Ahead says that more of the bytes around will soon be wanted.
type fetch struct {
	At    int64 `json:"fetch"`
	Size  int   `json:"size"`
	Ahead bool  `json:"ahead"`
}

// remote reads the source of the request that is being answered.
type remote struct {
	*host
	isOpening bool
}

// errFetch needs no detail, since the host knows the cause and reports that.
var errFetch = errors.New("its bytes could not be fetched")

func (r *remote) ReadAt(data []byte, at int64) (int, error) {
	r.fetching.Lock()
	defer r.fetching.Unlock()

	if err := r.send(fetch{at, len(data), r.isOpening}); err != nil {
		return 0, err
	}

	if length, err := r.length(); err != nil || length != int64(len(data)) {
		return 0, errFetch
	}

	return io.ReadFull(r.socket, data)
}

// sharedFile is memory that the host has too. Either end may make it longer.
type sharedFile struct {
	file   *os.File
	mapped []byte
}

// start returns its first bytes. What it returned before is then no longer valid.
func (s *sharedFile) start(size int) (_ []byte, err error) {
	if size <= len(s.mapped) {
		return s.mapped[:size], nil
	}

	if s.mapped != nil {
		err = syscall.Munmap(s.mapped)
		s.mapped = nil
	}

	if info, failure := s.file.Stat(); failure != nil || info.Size() < int64(size) {
		err = errors.Join(err, s.file.Truncate(int64(size)))
	}

	if err == nil {
		const readAndWrite = syscall.PROT_READ | syscall.PROT_WRITE
		s.mapped, err = syscall.Mmap(int(s.file.Fd()), 0, size, readAndWrite, syscall.MAP_SHARED)
	}

	if err != nil {
		return nil, fmt.Errorf("there is no room for %d bytes (%w); take less at a time", size, err)
	}

	return s.mapped, nil
}

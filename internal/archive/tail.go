package archive

import (
	"bytes"
	"errors"
	"io"

	"meshz/internal/coding/wire"
	"meshz/internal/support/problem"
)

// Tail is the bytes that followed the original's declared end.
type Tail struct {
	Size     int64  `json:"size"`
	Checksum uint32 `json:"checksum"`
	// Blob has them, unless they are all Byte.
	Blob *Blob `json:"blob,omitempty"`
	Byte byte  `json:"byte,omitempty"`
}

// tailSummary works out a Tail from the bytes written to it.
type tailSummary struct {
	Tail
	varies bool
}

func (s *tailSummary) Write(data []byte) (int, error) {
	if s.Size == 0 && len(data) > 0 {
		s.Byte = data[0]
	}
	s.Size += int64(len(data))
	s.Checksum = wire.Checksum(s.Checksum, data)
	s.varies = s.varies || bytes.Count(data, []byte{s.Byte}) < len(data)
	return len(data), nil
}

func (w *Writer) keepTail() error {
	var summary tailSummary
	if _, err := io.Copy(&summary, w.source.Tail()); err != nil || summary.Size == 0 {
		return err
	}
	if summary.varies {
		summary.Byte = 0
		summary.Blob = w.addBlob(summary.Size, w.source.Tail())
	}
	w.manifest.Tail = &summary.Tail
	return nil
}

// OriginalTail returns the bytes that followed the original's end. Reading fails at the last if they are damaged.
func (f *File) OriginalTail() io.Reader {
	tail := f.Manifest.Tail
	switch {
	case tail == nil:
		return bytes.NewReader(nil)
	case tail.Blob == nil:
		return &checkedTail{Reader: io.LimitReader(repeated(tail.Byte), tail.Size), want: *tail}
	}
	return &checkedTail{Reader: &blobReader{f, *tail.Blob}, want: *tail}
}

type repeated byte

func (r repeated) Read(out []byte) (int, error) {
	for i := range out {
		out[i] = byte(r)
	}
	return len(out), nil
}

type checkedTail struct {
	io.Reader
	want Tail
	got  tailSummary
}

func (c *checkedTail) Read(out []byte) (int, error) {
	n, err := io.TeeReader(c.Reader, &c.got).Read(out)
	if errors.Is(err, io.EOF) && (c.got.Size != c.want.Size || c.got.Checksum != c.want.Checksum) {
		return n, problem.Corrupt("the copy of the bytes past the original's end is damaged")
	}
	return n, err
}

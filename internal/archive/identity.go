package archive

import (
	"crypto/sha256"
	"fmt"
)

// Seal reads anew the end of the manifest, which has its checksum, and so stands for all the file's values.
// It is nil for a file with no manifest.
func (f *File) Seal() ([]byte, error) {
	const sealBytes = 16
	if f.bookkeeping == nil {
		return nil, nil
	}

	size := min(sealBytes, f.bookkeeping.Space.Len())
	return f.readBytes(f.bookkeeping, f.bookkeeping.Space.Len()-size, size)
}

// Digest stands for the file's seal, its size, and all that its tree says.
func (f *File) Digest(seal []byte) string {
	sum := sha256.New()
	_, _ = fmt.Fprintf(sum, "%x %d\n", seal, f.Size)
	for o := range f.Root.All() {
		_, _ = fmt.Fprintln(sum, o.Path, o.Type, o.Space.Dims, o.Stored, o.Target)
		for _, a := range o.Attributes {
			_, _ = fmt.Fprintln(sum, a.Name, len(a.Data))
			sum.Write(a.Data)
		}
	}

	return fmt.Sprintf("%x", sum.Sum(nil))
}

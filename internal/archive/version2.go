package archive

import (
	"bytes"
	"encoding/binary"
	"io"

	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// Format 2 keeps its bookkeeping in one list of bytes, the annex: the manifest, the blobs, and the manifest again.
// Each copy has its length at the outer end. See docs/format.md, "The annex".
const (
	annexPath   = "/meshz_annex"
	lengthBytes = 4
)

func (f *File) openVersion2() error {
	annex := f.At(annexPath)
	if !f.isByteList(annex) || annex.Type.Class != tree.Opaque {
		return problem.Unsupported("it has a member named %s, which meshz keeps for itself; rename that", annexPath)
	}
	first, errFirst := f.readManifestCopy(annex, false)
	last, errLast := f.readManifestCopy(annex, true)
	if errFirst != nil && errLast != nil {
		return damagedManifest(errFirst)
	}
	if err := f.chooseManifest(first, last); err != nil {
		return err
	}
	for _, blob := range f.Manifest.blobs() {
		blob.in = annex
		blob.base = int64(lengthBytes + f.Manifest.size)
	}
	f.Root.RemoveChild(annexPath)
	return nil
}

func (f *File) readManifestCopy(annex *tree.Object, last bool) ([]byte, error) {
	at := int64(0)
	if last {
		at = annex.Space.Len() - lengthBytes
	}
	word, err := f.readBytes(annex, at, lengthBytes)
	if err != nil {
		return nil, err
	}
	length := int64(binary.LittleEndian.Uint32(word))
	if last {
		return f.readBytes(annex, at-length, length)
	}
	return f.readBytes(annex, lengthBytes, length)
}

// addBlob gives some bytes the next place in the annex.
func (w *Writer) addBlob(size int64, contents io.Reader) *Blob {
	blob := &Blob{Offset: w.blobBytes, Size: size}
	w.blobBytes += size
	w.blobs = append(w.blobs, contents)
	return blob
}

func (w *Writer) writeAnnex() error {
	manifest, err := w.manifest.encode()
	if err != nil {
		return err
	}
	length := wire.Append(nil, uint32(len(manifest)))
	annex := byteList(annexPath, 2*int64(lengthBytes+len(manifest))+w.blobBytes)
	if w.At(opaqueTypePath) == nil {
		// libnetcdf passes over a dataset whose opaque type has no name, and h5netcdf over one with this attribute.
		// In the opaque layout the annex stays in sight, since copies made with no plugin need it.
		annex.Type = &tree.Type{Class: tree.Opaque, Size: 1}
		annex.Set(tree.TextAttribute("NAME", tree.BareDimension))
	}
	if err := w.Add(annex); err != nil {
		return err
	}
	out := &listWriter{file: w.File, list: annex}
	_, err = io.Copy(out, io.MultiReader(
		bytes.NewReader(length), bytes.NewReader(manifest),
		io.MultiReader(w.blobs...),
		bytes.NewReader(manifest), bytes.NewReader(length),
	))
	return err
}

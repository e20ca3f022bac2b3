package archive

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"

	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// From format 2, a file keeps its bookkeeping in one list of bytes, the annex: the manifest, the blobs, and the
// manifest again.
// Each copy has its length at the outer end. See docs/spec/format.md, "The annex".
const (
	annexPath   = "/meshz_annex"
	lengthBytes = 4
)

// annexPlace returns the path that the annex has, or would get, and the dimensions of its name that are in the way.
// Those are what is left of it in other tools' copies.
func (f *File) annexPlace() (path string, leftovers []*tree.Object) {
	isLeftover := func(o *tree.Object) bool { return o != nil && o.IsScale() && !o.IsVariable() && !f.isAnnex(o) }
	for path = annexPath; isLeftover(f.At(path)); path += "_" {
		leftovers = append(leftovers, f.At(path))
	}
	return path, leftovers
}

func (f *File) isAnnex(o *tree.Object) bool {
	return f.isByteList(o) && (o.Type.Class == tree.Opaque || o.Type.Class == tree.Unsigned && !o.IsVariable())
}

func (f *File) openAnnex(annex *tree.Object) error {
	if !f.isAnnex(annex) {
		return problem.Unsupported("it has a member named %s, which meshz keeps for itself; rename that", annex.Path)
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
	f.bookkeeping = annex
	f.Root.RemoveDimension(annex)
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
	path, _ := w.source.annexPlace()
	annex := byteList(path, 2*int64(lengthBytes+len(manifest))+w.blobBytes)
	// In the opaque layout the annex stays in sight, since copies made with no plugin need it.
	if !w.hasOpaqueVariables() {
		w.makeDimension(annex)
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

func (w *Writer) hasOpaqueVariables() bool {
	return slices.ContainsFunc(w.Root.Datasets(), func(o *tree.Object) bool { return o.Type.Named == opaqueTypePath })
}

// makeDimension hides a list from netCDF, which never reads or shows the values of a dimension that has no variable.
func (w *Writer) makeDimension(list *tree.Object) {
	list.Type = &tree.Type{Class: tree.Unsigned, Size: 1}
	list.MarkBareDimension(list.Space.Len())
	if id, isNumbered := w.Root.NextDimensionID(); isNumbered {
		list.SetDimensionID(id)
	}
}

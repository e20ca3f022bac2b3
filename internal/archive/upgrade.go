package archive

import (
	"meshz/internal/file/store"
)

// IsOutdated reports whether meshz wrote the file in an earlier format.
func (f *File) IsOutdated() bool { return f.Manifest.Version > 0 && f.Manifest.Version < Version }

// CreateUpgraded starts a copy of a file in today's format. It lacks the values of every dataset, which are to be
// copied as they are stored. Then call FinishUpgrade.
func CreateUpgraded(path string, source *File) (w *Writer, err error) {
	w = &Writer{source: source}
	if w.manifest, err = source.Manifest.clone(); err != nil {
		return nil, err
	}
	w.manifest.UpgradedFrom, w.manifest.Version = source.Manifest.Version, Version
	w.manifest.Exact = map[string]Exact{}
	if w.manifest.Order == nil {
		w.manifest.Order = attributeOrder(source.Root)
	}
	moved := w.manifest.blobs()
	for i, blob := range source.Manifest.blobs() {
		*moved[i] = *w.addBlob(blob.Size, &blobReader{source, *blob})
	}
	format := store.Format{Container: store.HDF5, UserBlock: source.UserBlock, Lean: true, Append: source.Tail()}
	w.File, err = store.Create(path, source.AsStored.Clone(), format)
	return w, err
}

// FinishUpgrade writes the manifest, and closes the file.
func (w *Writer) FinishUpgrade() error {
	if err := w.recordExact(); err != nil {
		return err
	}
	if err := w.writeAnnex(); err != nil {
		return err
	}
	return w.Close()
}

// OpenAsStored opens a file with no dataset taken for a compressed one, so that its bytes can be copied.
func OpenAsStored(path string) (*File, error) {
	file, err := store.Open(path)
	return &File{File: file, Manifest: new(Manifest)}, err
}

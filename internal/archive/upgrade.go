package archive

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"meshz/internal/chunkcodec"
	"meshz/internal/coding/wire"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
)

// IsOutdated reports whether meshz wrote the file in an earlier format.
func (f *File) IsOutdated() bool { return f.Manifest.Version > 0 && f.Manifest.Version < Version }

// IsOpaque reports whether a dataset is compressed in the opaque layout.
func (f *File) IsOpaque(o *tree.Object) bool { return f.IsCoded(o) && f.coded[o.Path].opaque }

// OpenAsStored opens a file with no dataset taken for a compressed one, so that its bytes can be copied.
func OpenAsStored(path string) (*File, error) {
	file, err := store.Open(path)
	return &File{File: file, Manifest: new(Manifest)}, err
}

// CreateUpgraded starts a copy of a file in today's format. In the filter layout, it moves the opaque variables into
// that. All other datasets lack their values, which are to be copied as they are stored. Then call FinishUpgrade.
func CreateUpgraded(path string, source *File, layout Layout) (w *Writer, err error) {
	w = &Writer{source: source, layout: layout}
	if w.manifest, err = source.Manifest.clone(); err != nil {
		return nil, err
	}
	w.manifest.UpgradedFrom = cmp.Or(source.Manifest.UpgradedFrom, source.Manifest.Version)
	w.manifest.Version = Version
	if err := w.nameFeatures(); err != nil {
		return nil, err
	}
	if w.manifest.Exact == nil {
		w.manifest.Exact = map[string]Exact{}
	}
	if w.manifest.Order == nil {
		w.manifest.Order = attributeOrder(source.Root)
	}
	moved := w.manifest.blobs()
	for i, blob := range source.Manifest.blobs() {
		*moved[i] = *w.addBlob(blob.Size, &blobReader{source, *blob})
	}
	root := source.AsStored.Clone()
	var opaque []*tree.Object
	if layout == Filter {
		opaque = w.putUnderFilter(root)
	}
	if root.Child(opaqueTypePath[1:]) == nil {
		w.manifest.Container.KeepModel(root)
	}
	format := store.Format{Container: store.HDF5, UserBlock: source.UserBlock, Lean: true, Append: source.Tail()}
	if w.File, err = store.Create(path, root, format); err != nil {
		return nil, err
	}
	for _, o := range opaque {
		if err := w.moveStreams(o); err != nil {
			_ = w.Close()
			return nil, err
		}
	}
	return w, nil
}

// nameFeatures looks at the start of every stream.
func (w *Writer) nameFeatures() error {
	for _, c := range w.manifest.Compact {
		w.manifest.require(&c.Needs, chunkcodec.CompactFeature)
	}

	for _, o := range w.source.Root.Datasets() {
		entry, p := w.manifest.Variables[key(o.Path)], w.source.coded[o.Path]
		if entry == nil || p == nil {
			continue
		}

		for number := range p.grid.Len() {
			stream, err := w.source.stream(p, number)
			if err != nil {
				return fmt.Errorf("%s: %w", o.Variable(), err)
			}

			w.manifest.requireFor(entry, o.Type, stream)
		}

		for _, blob := range p.entry.Streams {
			start, err := w.source.InBlob(blob).Fetch(0, 1)
			if err != nil {
				return fmt.Errorf("%s: %w", o.Variable(), err)
			}

			w.manifest.requireFor(entry, o.Type, start)
		}
	}

	return nil
}

// putUnderFilter gives each opaque variable of a tree its type and shape again, and returns them.
func (w *Writer) putUnderFilter(root *tree.Object) (changed []*tree.Object) {
	for _, o := range root.Datasets() {
		if !w.source.IsOpaque(o) {
			continue
		}
		p := w.source.coded[o.Path]
		*o = *w.source.At(o.Path).Clone()
		if original, isRecorded := w.manifest.Storage[key(o.Path)]; isRecorded {
			o.Storage = original
		}
		o.Storage = o.Storage.Rechunked(p.chunk, []tree.Filter{{ID: store.MeshzFilter, Values: p.Values()}})
		w.manifest.Variables[key(o.Path)].Original = nil
		delete(w.manifest.Hidden, key(o.Path))
		changed = append(changed, o)
	}
	if changed != nil {
		root.RemoveChild(opaqueTypePath)
		tree.Relink(root)
		text := strings.Replace(root.Text(noticeAttribute), howStored(Opaque), howStored(Filter), 1)
		root.Set(tree.TextAttribute(noticeAttribute, text))
	}
	return changed
}

func (w *Writer) moveStreams(o *tree.Object) error {
	p := w.source.coded[o.Path]
	for number := range p.grid.Len() {
		stream, err := w.source.stream(p, number)
		if err == nil {
			err = w.WriteChunk(o, p.grid.Cell(number).Start, store.Chunk{Data: stream})
		}
		if err != nil {
			return fmt.Errorf("%s: %w", o.Variable(), err)
		}
	}
	return nil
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

// SameCoding fails unless two files have the same bytes for all that meshz has coded, and so decode alike.
func SameCoding(a, b *File) error {
	for path, p := range a.coded {
		q := b.coded[path]
		if q == nil || p.Params != q.Params || !slices.Equal(p.chunk, q.chunk) || p.grid.Len() != q.grid.Len() {
			return fmt.Errorf("%s has other parameters", path)
		}
		for number := range p.grid.Len() {
			first, errFirst := a.stream(p, number)
			second, errSecond := b.stream(q, number)
			if err := errors.Join(errFirst, errSecond); err != nil {
				return err
			}
			if !bytes.Equal(first, second) {
				return fmt.Errorf("%s has other chunks", path)
			}
		}
	}
	first, errFirst := a.blobChecksums()
	second, errSecond := b.blobChecksums()
	if err := errors.Join(errFirst, errSecond); err != nil || slices.Equal(first, second) {
		return err
	}
	return errors.New("its annex has other contents")
}

func (f *File) blobChecksums() (all []uint32, err error) {
	for _, blob := range f.Manifest.blobs() {
		var summary tailSummary
		if _, err := io.Copy(&summary, &blobReader{f, *blob}); err != nil {
			return nil, err
		}
		all = append(all, wire.Checksum(summary.Checksum, wire.Append(nil, summary.Size)))
	}
	return all, nil
}

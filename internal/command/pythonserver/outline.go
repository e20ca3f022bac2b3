package pythonserver

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
	"meshz/internal/transfer"
)

// A netCDF library in the host says what a file means, so that the engine agrees with the others. It is given an
// outline: a small HDF5 file with the original's tree and its text, but none of its numbers.

// description says which of the outline's variables are to be read here.
type description struct {
	Groups    []string             `json:"groups"`
	Variables map[string]*variable `json:"variables"`
}

// describe puts the outline in the shared file.
func (s *server) describe(file *archive.File) (reply, error) {
	d := description{Variables: map[string]*variable{}}
	for o := range file.Root.All() {
		path := strings.Replace(o.Path, "/"+tree.NotCoordinate, "/", 1)
		if o.Kind == tree.Group {
			d.Groups = append(d.Groups, path)
		} else if v := variableOf(file.Find(path)); v != nil {
			d.Variables[path] = v
		}
	}

	outline, err := outlineOf(file)
	if err != nil {
		return reply{}, err
	}

	out, err := s.shared.start(len(outline))
	return reply{Result: d, Bytes: copy(out, outline)}, err
}

func outlineOf(file *archive.File) ([]byte, error) {
	scratch, err := os.CreateTemp("", "meshz-outline-")
	if err != nil {
		return nil, fmt.Errorf("%s; set TMPDIR to a folder that can be written", err.Error())
	}
	defer os.RemoveAll(scratch.Name())
	defer scratch.Close()

	root := outlineTree(file)
	format := store.Format{Container: store.HDF5, Superblock: store.NetCDF4Superblock}
	out, err := store.Create(scratch.Name(), root, format)
	if err != nil {
		return nil, err
	}
	defer out.Close()

	work := parallel.Work{Threads: parallel.One, Buffers: new(memory.Pool), Advance: func(int64) {}}
	text := &transfer.Transfer{From: file, To: out, Work: work}
	for _, o := range root.Datasets() {
		if variableOf(o) == nil && o.IsVariable() {
			text.Add(file.At(o.Path), o)
		}
	}

	if err := cmp.Or(text.Copy(context.Background()), out.Close()); err != nil {
		return nil, err
	}

	return os.ReadFile(scratch.Name())
}

func outlineTree(file *archive.File) *tree.Object {
	root := file.Root.Clone()
	leadsOut := func(o *tree.Object) bool { return o.Kind == tree.ExternalLink }
	for group := range root.All() {
		group.Children = slices.DeleteFunc(group.Children, leadsOut)
	}

	for _, o := range root.Datasets() {
		if variableOf(o) == nil {
			continue
		}

		// With no allocation before a write, its values take no room.
		own := o.Storage.WithoutPlugins()
		o.Storage = tree.Storage{Layout: tree.Contiguous, Fill: own.Fill, NoFill: own.NoFill, FillTime: own.FillTime}
		if !slices.Equal(o.Space.Dims, o.Space.MaxDims) && own.Chunk == nil {
			own.Chunk = tree.Blocks(o.Space.Dims, nil, 1<<20)
		}

		if own.Chunk != nil {
			o.Storage = o.Storage.Rechunked(own.Chunk, own.Filters)
		}
	}

	tree.Relink(root)
	return root
}

package test

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"testing"

	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// readersAgree has libhdf5 judge all that our own reader makes of the HDF5 files that match a pattern.
func (f *folder) readersAgree(pattern string) {
	f.Helper()
	paths, _ := filepath.Glob(f.path(pattern))
	compared := 0
	for _, path := range paths {
		if container, _ := store.Recognize(path); container == store.HDF5 {
			compared++
			if err := compareReaders(path); err != nil {
				f.Errorf("%s: %.900v", path, err)
			}
		}
	}

	if compared == 0 {
		f.Fatalf("no HDF5 file matches %s", pattern)
	}
}

func compareReaders(path string) error {
	theirs, err := store.Open(path)
	if err != nil {
		return err
	}
	defer theirs.Close()

	ours, err := store.How{Reader: store.OnlyOwn}.Open(path)
	if err != nil {
		return err
	}
	defer ours.Close()

	if !reflect.DeepEqual(ours.Format, theirs.Format) || ours.Tail().Size() != theirs.Tail().Size() {
		return fmt.Errorf("its format is %+v, and not %+v", ours.Format, theirs.Format)
	}

	ours.UseLibraryOnly() // which here is the reader, with no shortcut of the store's
	theirs.UseLibraryOnly()
	if err := compareObjects(ours.Root, theirs.Root); err != nil {
		return err
	}

	for _, o := range theirs.Root.Datasets() {
		if err := cmp.Or(compareChunks(ours, theirs, o), compareValues(ours, theirs, o)); err != nil {
			return fmt.Errorf("%s: %w", o.Path, err)
		}
	}

	return nil
}

func compareObjects(ours, theirs *tree.Object) error {
	if a, b := described(ours), described(theirs); a != b {
		return fmt.Errorf("it has\n%s\nand not\n%s", a, b)
	}

	for i, b := range theirs.Attributes {
		if a := ours.Attributes[i]; describedAttribute(a) != describedAttribute(b) || !sameType(a.Type, b.Type) {
			return fmt.Errorf("%s has\n%s\nand not\n%s", ours.Path, describedAttribute(a), describedAttribute(b))
		}
	}

	if ours.Type != nil && !sameType(ours.Type, theirs.Type) {
		return fmt.Errorf("%s has the type %#v, and not %#v", ours.Path, ours.Type, theirs.Type)
	}

	members := append(ours.Children, ours.Unlinked...)
	for i, member := range append(theirs.Children, theirs.Unlinked...) {
		if err := compareObjects(members[i], member); err != nil {
			return err
		}
	}

	return nil
}

// sameType leaves the library to compare flat types. It encodes the others as they are in memory.
func sameType(a, b *tree.Type) bool {
	isAlike := a.Class == b.Class && a.Size == b.Size && a.Indirect == b.Indirect && a.Named == b.Named
	return isAlike && (a.Indirect || store.SameType(a, b))
}

func described(o *tree.Object) string {
	plain := *o
	plain.Attributes, plain.Children, plain.Unlinked, plain.Type, plain.Storage.Properties = nil, nil, nil, nil, nil
	plain.Storage.Filters = nil
	for _, f := range o.Storage.Filters {
		f.Name = "" // the library prefers the name under which a filter is installed
		plain.Storage.Filters = append(plain.Storage.Filters, f)
	}

	if plain.Storage.Layout == tree.Elsewhere {
		plain.Stored = 0
	}

	return fmt.Sprintf("%+v with %d attributes, %d members and %d unlinked types",
		plain, len(o.Attributes), len(o.Children), len(o.Unlinked))
}

func describedAttribute(a tree.Attribute) string {
	a.Type = nil
	return fmt.Sprintf("%+v", a)
}

func compareChunks(ours, theirs *store.File, o *tree.Object) error {
	if o.Storage.Layout != tree.Chunked {
		return nil
	}

	a, errOurs := ours.Checksum(o, store.OfChunks)
	b, errTheirs := theirs.Checksum(o, store.OfChunks)
	if err := cmp.Or(errOurs, errTheirs); err != nil || a == b {
		return err
	}

	return errors.New("it has other chunks")
}

// compareValues reads all of a dataset that is not vast, and some boxes of any.
func compareValues(ours, theirs *store.File, o *tree.Object) error {
	const mostBytes, boxes, longestSide = 1 << 26, 4, 70
	isElsewhere := o.Storage.Layout == tree.Elsewhere
	if o.Space.Len() == 0 || store.MissingFilter(o.Storage) != 0 || o.Storage.HasFilter(store.MeshzFilter) {
		return nil
	}

	random := rand.New(rand.NewPCG(1, 2))
	for i := range boxes {
		box := tree.Whole(append([]int64{}, o.Space.Dims...))
		for axis, length := range box.Count {
			if i > 0 || o.Bytes() > mostBytes {
				box.Start[axis] = random.Int64N(length)
				box.Count[axis] = 1 + random.Int64N(min(length-box.Start[axis], longestSide))
			}
		}

		a, errOurs := ours.ReadSerial(o, box)
		if errors.Is(errOurs, problem.ErrUnsupported) && (isElsewhere || hasOthersFilter(o)) {
			return nil
		}

		b, errTheirs := theirs.ReadSerial(o, box)
		if err := cmp.Or(errOurs, errTheirs); err != nil {
			return err
		} else if !bytes.Equal(a, b) {
			return fmt.Errorf("%v has\n%.200q\nand not\n%.200q", box, a, b)
		}
	}

	return nil
}

func hasOthersFilter(o *tree.Object) bool {
	for _, f := range o.Storage.Filters {
		if f.ID > tree.Fletcher32 && f.ID != tree.Zstandard {
			return true
		}
	}

	return false
}

func TestTheReadersAgreeOnGoldenFiles(t *testing.T) {
	newFolder(t).readersAgree(filepath.Join(root, "testdata/v*/files/*"))
}

func TestTheReadersAgreeOnEveryStructure(t *testing.T) {
	f := newFolder(t)
	f.run("structures.py")
	f.readersAgree("*.h5")
}

func TestTheReadersAgreeOnRealFiles(t *testing.T) {
	f := newFolder(t)
	f.run("cp", "-R", f.shared("."), "plain")
	f.run("chmod", "-R", "u+w", "plain")
	f.readersAgree("plain/*/*")
	for _, flags := range []string{"-o usual", "-o compact --compact"} {
		f.try(words("compress --rel 1e-3 --recursive plain " + flags)...) // it refuses the one in ADF form
	}

	f.readersAgree("usual/*/*")
	f.readersAgree("compact/*/*")
}

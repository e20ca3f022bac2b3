package check

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"reflect"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/decide/survey"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
)

// The checks that come before a file is replaced. They take none of the shortcuts that the copy took.

// Compressed fails unless a file that was just written keeps every promise about its original.
func Compressed(ctx context.Context, original *survey.Survey, written *archive.File, work parallel.Work) error {
	source := original.File
	source.UseLibraryOnly()
	written.UseLibraryOnly()
	root, _ := written.Restored(true)
	if err := checkTree(source.Root, root, source.Container); err != nil {
		return err
	}
	if err := Bytes(source.File, written); err != nil {
		return err
	}
	for _, m := range written.Manifest.Meshes {
		// The plans are already built, so reading values would touch no mesh on the disk.
		if err := written.CheckMesh(m); err != nil {
			return err
		}
	}
	if err := errors.Join(written.CheckBases()...); err != nil {
		return err
	}

	for _, o := range source.Root.Datasets() {
		if !o.IsVariable() {
			if err := Same(ctx, source, written, o, written.At(o.Path), work); err != nil {
				return fmt.Errorf("%s: %w", o.Variable(), err)
			}
		}
	}
	comparison := &Comparison{Original: original, File: written, Work: work, Recorded: true}
	outcomes, err := comparison.Run(ctx)
	if err != nil {
		return err
	}
	for _, outcome := range outcomes {
		if outcome.Problem != "" {
			return fmt.Errorf("%s: %s", outcome.Field.Name, outcome.Problem)
		}
		if outcome.LacksWeights {
			return fmt.Errorf("%s: it records other weights than its means have", outcome.Field.Name)
		}
	}
	if changes := written.Changes(nil); changes != nil {
		return errors.New(changes[0])
	}
	return nil
}

func checkTree(want, got *tree.Object, container store.Container) error {
	if err := Structure(want, got); err != nil || container.IsClassic() {
		return err
	}
	return Properties(want, got)
}

// Restored fails unless a file that was just written has a tree and a format, and the values of a compressed one.
func Restored(
	ctx context.Context, input, written *archive.File, root *tree.Object, format store.Format, work parallel.Work,
) error {
	input.UseLibraryOnly()
	written.UseLibraryOnly()
	if err := written.Rebuilds(root, format); err != nil {
		return err
	}
	if err := checkTree(format.AsRead(root), written.Root, format.Container); err != nil {
		return err
	}
	for _, kept := range root.Datasets() {
		if o := input.At(kept.Path); o.IsVariable() || !written.Container.IsClassic() {
			if err := Same(ctx, input, written, o, written.Find(o.Path), work); err != nil {
				return fmt.Errorf("%s: %w", o.Variable(), err)
			}
		}
	}
	return nil
}

// Upgraded fails unless a file that was just written restores to what the one before it does.
// It compares what is coded byte for byte, so it needs no mesh.
func Upgraded(ctx context.Context, old, written *archive.File, work parallel.Work) error {
	old.UseLibraryOnly()
	written.UseLibraryOnly()
	if err := sameRestored(old, written); err != nil {
		return err
	}
	if err := archive.SameCoding(old, written); err != nil {
		return err
	}
	for _, o := range slices.DeleteFunc(old.Root.Datasets(), old.IsCoded) {
		if err := Same(ctx, old, written, o, written.At(o.Path), work); err != nil {
			return fmt.Errorf("%s: %w", o.Variable(), err)
		}
	}
	return nil
}

func sameRestored(old, written *archive.File) error {
	wantRoot, want := old.Restored(true)
	gotRoot, got := written.Restored(true)
	var tails [2]hash.Hash
	for i, format := range []*store.Format{&want, &got} {
		tails[i] = sha256.New()
		if _, err := io.Copy(tails[i], format.Append); err != nil {
			return err
		}
		format.Append = nil
	}
	if !reflect.DeepEqual(want, got) || !bytes.Equal(tails[0].Sum(nil), tails[1].Sum(nil)) {
		return errors.New("it would restore to another format")
	}
	return checkTree(wantRoot, gotRoot, store.HDF5)
}

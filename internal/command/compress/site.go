package compress

import (
	"context"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/decide/survey"
)

// packSite compresses the fields that share a site.
func (c *compression) packSite(ctx context.Context, fields []*survey.Field) error {
	m, err := c.methodFor(c.surveyed, fields)
	if err != nil {
		return err
	}
	packed, err := c.packAll(ctx, fields, m)
	if err != nil {
		return err
	}
	if m, packed, err = c.dropDirections(ctx, fields, m, packed); err != nil {
		return err
	}
	if m.mayDoWithoutMesh(totalBytes(packed)) {
		free, err := c.packAll(ctx, fields, m.withoutMesh())
		if err != nil {
			return err
		}
		if totalBytes(free) < totalBytes(packed)+m.mesh.embeddedBytes() {
			for _, p := range free {
				p.Description.Hash = m.mesh.Hash
			}
			packed, m = free, m.withoutMesh()
		}
	}
	for i, f := range fields {
		if f.Lossy() || packed[i].Bytes() < exactBytes(c.surveyed.File, f.Object) {
			c.packed[f.Path] = packed[i]
		}
	}
	return c.hold(m.mesh)
}

// dropDirections codes some fields again as scalars, and keeps those where their directions cost more than they save.
func (c *compression) dropDirections(
	ctx context.Context, fields []*survey.Field, m method, packed []*packedField,
) (method, []*packedField, error) {
	const mostPayload = 8 // times the copy: beyond that, its directions hardly count
	if m.mesh == nil || m.mesh.Recipe.Directions == nil || mostPayload*c.copyBytes(m.mesh) <= totalBytes(packed) {
		return m, packed, nil
	}
	scalar := m
	var err error
	if scalar.mesh, err = c.prepare(c.surveyed, fields[0].Site, false); err != nil {
		return m, nil, err
	}
	other, err := c.packAll(ctx, fields, scalar)
	if err == nil && totalBytes(other)+c.copyBytes(scalar.mesh) < totalBytes(packed)+c.copyBytes(m.mesh) {
		return scalar, other, nil
	}
	return m, packed, err
}

// copyBytes returns the size of the copy of a mesh that the file is sure to hold, or zero.
func (c *compression) copyBytes(mesh *preparedMesh) int64 {
	if mesh.Holding == archive.InFile && c.out.InPlace() && !c.options.Compact {
		return int64(len(mesh.Compact()))
	}
	return mesh.embeddedBytes()
}

// hold notes that the file needs a mesh, which may be nil.
func (c *compression) hold(mesh *preparedMesh) error {
	isSame := func(other archive.HeldMesh) bool { return other.Hash == mesh.Hash }
	if mesh == nil || slices.ContainsFunc(c.meshes, isSame) {
		return nil
	}
	held, err := mesh.heldBy(c.out.Target)
	c.meshes = append(c.meshes, held)
	return err
}

func totalBytes(fields []*packedField) (bytes int64) {
	for _, f := range fields {
		bytes += f.Bytes()
	}
	return bytes
}

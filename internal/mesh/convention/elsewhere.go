package convention

import (
	"slices"

	"meshz/internal/file/paths"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
)

// Values that are in other datasets, or in other files, cannot be cut or joined with the rest.

func (d *describing) followVirtual() {
	for _, o := range d.Variables {
		if o.Storage.Layout != tree.Elsewhere {
			continue
		}

		hasSteps := d.Axes[o.Path].Clock != nil
		for _, source := range o.Storage.Sources {
			if own := d.File.Find(source.Dataset); source.File == "." && own != nil {
				d.need(o, own)
				hasSteps = hasSteps || d.Axes[own.Path].Clock != nil
			}
		}

		if hasSteps {
			d.Obstacles[o.Path] = leaveOut("%s is virtual, or has its values in other files", o.Variable())
		}
	}
}

func (d *describing) followExternalLinks() {
	for link := range d.File.Root.All() {
		if link.Kind == tree.ExternalLink && len(d.Axes) > 0 && !d.leadsToNoSteps(link) {
			d.Obstacles[link.Path] = leaveOut("%s is a link into %s, and may have steps",
				link.Variable(), link.TargetFile)
		}
	}
}

func (d *describing) leadsToNoSteps(link *tree.Object) bool {
	other, err := store.Open(paths.Beside(d.File.Path, link.TargetFile))
	if err != nil {
		return false
	}
	defer other.Close()

	target := other.Find(link.Target)
	if target == nil {
		return false
	}

	for o := range target.All() {
		if o.Kind == tree.ExternalLink || !IsStatic(o) || d.hasLengthOfAClock(o) {
			return false
		}
	}

	return true
}

func (d *describing) hasLengthOfAClock(o *tree.Object) bool {
	for _, axis := range d.Axes {
		if slices.Contains(o.Space.Dims, axis.Length) && o.Space.Len() > 1 {
			return true
		}
	}

	return false
}

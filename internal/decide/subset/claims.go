package subset

import (
	"bytes"
	"fmt"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/file/tree"
	"meshz/internal/support/words"
)

// An attribute of the new file must be true of all its steps.

// summaries matches the usual attributes that speak of all steps together.
var summaries = words.NewPattern(`^(actual_(range|min|max)|time_coverage_(start|end|duration|resolution))$`)

func (s *Subset) dropSummaries(o *tree.Object) {
	o.Remove(s.first.Summaries[o.Path]...)
	o.Attributes = slices.DeleteFunc(o.Attributes, func(a tree.Attribute) bool {
		return summaries.MatchString(a.Name) || o.Kind == tree.Dataset && archive.IsChecksum(a)
	})
}

// dropClaimsUnlessShared removes what the first input says of its precision, where another says otherwise.
func (s *Subset) dropClaimsUnlessShared(other input) {
	for _, v := range s.series {
		v.Attributes = slices.DeleteFunc(v.Attributes, func(a tree.Attribute) bool {
			theirs := other.At(v.Path).Attribute(a.Name)
			return archive.IsPrecisionClaim(a) && (theirs == nil || !bytes.Equal(a.Data, theirs.Data))
		})
	}
}

// recount mends the attributes that state the length of a clock.
func (c *clock) recount(objects map[string]*tree.Object) error {
	for _, counter := range c.Counters {
		a := objects[counter.Path].Attribute(counter.Attribute)
		if a == nil {
			continue // its owner was not asked for
		}

		if a.Data = a.Type.Holding(c.length); a.Data == nil {
			return fmt.Errorf("its attribute %s cannot count %d steps; join fewer files", a.Name, c.length)
		}
	}

	return nil
}

package facts

import (
	"fmt"
	"strings"

	"meshz/internal/decide/bound"
	"meshz/internal/support/words"
)

// loss is a fact that is true of a part now, and is not kept.
type loss struct{ statement, why string }

// reconcile keeps a fact about some parts, unless one of them has an option that outweighs it.
// The loss is then noted on the first.
func reconcile(fact bound.Trait, statement string, keep func(), parts ...*Part) {
	options := parts[0].options
	var asked []bound.Trait
	for _, p := range parts {
		asked = p.goalBesideAFact().Traits(asked...)
	}

	if option, isAny := fact.Conflict(append(asked, options.Traits...)); isAny {
		why := "that fact cannot be kept with " + option.String() +
			"; to keep it, give the variable a rule without that"
		parts[0].lost = append(parts[0].lost, loss{statement, why})
		return
	}

	for _, p := range parts {
		p.Goal = p.goalBesideAFact()
	}

	keep()
}

func (p *Part) goalBesideAFact() bound.Goal {
	goal := p.Goal
	goal.Conserve = goal.Conserve && !p.options.FactsFirst
	return goal
}

// Losses returns a warning for each fact that some parts have, and will not keep.
func Losses(parts []*Part) (warnings []error) {
	var losses []loss
	names := map[loss][]string{}
	for _, part := range parts {
		for _, lost := range part.lost {
			if names[lost] == nil {
				losses = append(losses, lost)
			}

			names[lost] = append(names[lost], part.field.PartName(part.index))
		}
	}

	for _, lost := range losses {
		statement := lost.statement
		if rest, isOfOne := strings.CutPrefix(statement, "it "); isOfOne && len(names[lost]) > 1 {
			statement = "each " + rest
		}

		warnings = append(warnings,
			fmt.Errorf("%s: %s, but may not afterwards, since %s", words.Some(names[lost]), statement, lost.why))
	}

	return warnings
}

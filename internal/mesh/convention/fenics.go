package convention

// fenics knows the functions that FEniCS writes. Their values follow no order that a mesh has.
type fenics struct{}

var fenicsValues = anyOf(`vector(_\d+)?`)

func (fenics) Find(s *Search) error {
	for _, o := range s.Variables {
		if fenicsValues.MatchString(o.Name()) && s.near(o.Parent(), "cell_dofs") != nil {
			s.Results[o.Path] = true
		}
	}

	return nil
}

// Describe finds no axis of time, since each step of a function is a dataset of its own.
func (fenics) Describe(d *describing) {
	for _, o := range d.Variables {
		if d.Results[o.Path] && fenicsValues.MatchString(o.Name()) && !d.isKnown {
			d.isKnown = true
			d.markRest(d.Variables)
		}
	}
}

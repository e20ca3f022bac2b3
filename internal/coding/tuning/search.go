package tuning

import (
	"meshz/internal/coding/kriging"
	"meshz/internal/coding/route"
)

// Where searches start. These suit most real fields of ocean, atmosphere, coastal and CFD models.
var (
	middling = route.Weighting{Smoothness: 1, Nugget: 2, Stretch: route.Unstretched}
	directed = route.Weighting{Smoothness: 1, Nugget: 4, Stretch: route.Unstretched, Flow: 4}
)

// These stand beside the knobs of a model.
const (
	damping kriging.Knob = -1 - iota
	firstShrink
	fade
)

// setting returns a knob's place in a choice, and how many values it has.
func (c *Choice) setting(k kriging.Knob) (*uint8, int) {
	switch k {
	case damping:
		return &c.damping, len(dampings)
	case firstShrink:
		return &c.firstShrink, len(firstShrinks)
	case fade:
		return &c.fade, len(fades)
	}
	return k.In(&c.Settings)
}

func (t *tuner) firstGuess() Choice {
	c := Choice{Settings: kriging.Usual, damping: 1}
	if t.layers > 1 {
		c.Weighting = middling
	}
	if t.layers > 2 {
		c.Fine, c.Pull = 1, 3
	}
	if t.plan.IsSpherical() {
		c.Stretch++ // on a turning planet, fields change less from east to west
		if t.layers > 2 {
			c.Stretch++
		}
	}
	if t.habits.nearOnly == always || t.habits.nearOnly == whereSlow && t.isSlowToSolve() {
		c.NearOnly = 1
	}
	if t.isLattice {
		c.Fine, c.Pull = 0, 4
	}
	return c
}

// isSlowToSolve reports whether weights would be much of the work: few layers share them, and no plan keeps them.
func (t *tuner) isSlowToSolve() bool { return t.layers <= 2 && t.points >= route.LargeMesh }

// search reports whether the field had enough in it to go by.
func (t *tuner) search(mayFlow bool) bool {
	const leastBits, tellingBits = 256, 4000
	t.try(t.firstGuess(), 0)
	if t.bits < tellingBits && t.size < t.points { // too few to tell settings apart
		t.takeSample(4 * t.size)
		t.try(t.best, 0)
	}
	if t.bits < leastBits {
		return false
	}
	if t.reachesZero && t.trials[0]().HasZeros() {
		t.turn(kriging.ZeroIsValue)
	}
	if mayFlow {
		t.tryFlow()
	}
	switch {
	case t.habits.search == full:
		t.searchFully()
	case t.best.Flow > 0:
		t.turn(kriging.Flow, kriging.Nugget, kriging.Smoothness, kriging.Order, kriging.Scatter, kriging.Flow,
			kriging.Nugget, kriging.Smoothness, damping)
	default:
		t.searchBriefly()
	}
	return true
}

// tryFlow takes the values for components of a vector. Whether they are along the directions or across them
// only changes which Flow suits them.
func (t *tuner) tryFlow() {
	c := t.best
	c.Weighting, c.Blend, c.Scatter = directed, 0, 1
	t.try(c, 0)
}

// searchBriefly turns the knobs that matter at the field's rate.
func (t *tuner) searchBriefly() {
	const lowRate = 1.5 // bits a value, below which quantization noise decides
	if t.bits < lowRate*float64(t.values) {
		t.turn(kriging.Smoothness, kriging.Nugget, kriging.Fine, damping, firstShrink, fade)
	} else {
		t.turn(kriging.Smoothness, kriging.Nugget, damping)
	}
	t.turn(kriging.Stretch, kriging.Order)
	if t.best.NearOnly == 1 {
		t.turn(kriging.NearOnly)
	}
}

// searchFully turns every knob. Steering comes late, since it makes a trial several times as slow.
func (t *tuner) searchFully() {
	shape := []kriging.Knob{
		kriging.Flow, kriging.Smoothness, kriging.Nugget, kriging.Stretch, damping, firstShrink, fade, kriging.Fine,
	}
	coding := []kriging.Knob{kriging.Pull, kriging.Blend, kriging.Scatter, kriging.Rounds, kriging.NearOnly}
	t.turn(kriging.Smoothness, kriging.Nugget)
	t.tryOrders()
	t.turn(shape...)
	t.turn(coding...)
	t.tryOrders()
	t.turnTogether()
	t.turn(shape...)
	t.turn(coding...)
	t.turn(kriging.Steer)
	if t.best.Steer > 0 {
		t.turn(kriging.Smoothness, kriging.Nugget)
	}
}

func (t *tuner) tryOrders() {
	for order := range route.Orders {
		c := t.best
		c.Order = order
		t.try(c, 0)
	}
}

// turnTogether moves the smoothness and the nugget at once, since each makes up for the other.
func (t *tuner) turnTogether() {
	for _, step := range []int{1, -1} {
		c := t.best
		c.Smoothness, c.Nugget = uint8(int(c.Smoothness)+step), uint8(int(c.Nugget)+step)
		if c.Smoothness < route.Smoothnesses && c.Nugget < route.Nuggets {
			t.try(c, 0)
		}
	}
}

// matters reports whether a knob can change anything.
func (t *tuner) matters(k kriging.Knob) bool {
	isDirected := t.best.Flow > 0
	switch k {
	case damping:
		return t.layers > 1
	case firstShrink:
		return t.mayShrink
	case fade:
		return t.best.firstShrink > 0
	case kriging.Flow:
		return isDirected
	case kriging.Stretch:
		return !isDirected && !t.plan.IsFlat()
	case kriging.Blend, kriging.Steer, kriging.NearOnly:
		return !isDirected
	case kriging.Fine:
		return t.best.Order != route.Sweep && !t.isLattice
	case kriging.Rounds:
		return t.best.Order != route.Sweep
	}
	return true
}

// worth returns the least share of the bits for which a knob is turned. Fields that keep to the same order
// and weights share the work of making them.
func (t *tuner) worth(k kriging.Knob) float64 {
	switch {
	case t.habits.search == full:
		return 0
	case k == kriging.NearOnly:
		return 0.1
	case k == kriging.Order:
		return 0.03
	case k == damping && t.best.damping == 1:
		return 0.02 // with too little, noise can grow in places that a sample lacks
	}
	return 0.002
}

// turn moves each knob up, or else down, for as long as that helps.
func (t *tuner) turn(knobs ...kriging.Knob) {
	for _, k := range knobs {
		if t.matters(k) && !t.move(k, 1) {
			t.move(k, -1)
		}
	}
}

func (t *tuner) move(k kriging.Knob, step int) (helped bool) {
	for {
		next := t.best
		setting, choices := next.setting(k)
		least := 0
		if k == kriging.Flow {
			least = 1
		}
		if k == kriging.Order {
			choices = int(route.Sweep) + 1 // the other takes a second search to plan
		}
		value := int(*setting) + step
		*setting = uint8(value)
		if value < least || value >= choices || !t.try(next, t.worth(k)) {
			return helped
		}
		helped = true
	}
}

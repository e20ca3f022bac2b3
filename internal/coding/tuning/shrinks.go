package tuning

// Where layers are much alike, the noise of the first is paid for in all that follow. So it may get a finer spacing.
var (
	// firstShrinks are how many of quantize.Shrinks parts of its bound the first layer gives up.
	firstShrinks = [...]uint8{0, 20, 34, 44, 52, 58}
	// fades are how much of that each later layer still gives up, in sixteenths.
	fades = [...]int{0, 8, 12, 14, 15}
)

// shrinks returns what each layer gives up, or nil for nothing.
func (t *tuner) shrinks(c Choice) []uint8 {
	if c.firstShrink == 0 || !t.mayShrink {
		return nil
	}
	shrinks := make([]uint8, t.layers)
	for l, parts := 0, int(firstShrinks[c.firstShrink]); l < len(shrinks); l++ {
		shrinks[l] = uint8(parts)
		parts = parts * fades[c.fade] / 16
	}
	return shrinks
}

package convention

import (
	"math"
	"time"

	"meshz/internal/support/calendar"
)

// anuga describes ANUGA's sww files. Their positions and their times count from origins in global attributes.
type anuga struct{}

func (anuga) Describe(d *describing) {
	times := d.File.At("/time")
	if d.File.At("/number_of_timesteps") == nil || times == nil || d.Axes[times.Path].Clock == nil {
		return
	}

	d.Meanings["/"] = append(d.Meanings["/"], "xllcorner", "yllcorner", "zone", "hemisphere", "datum", "projection")
	if start := d.File.Root.Floats("starttime"); len(start) == 1 && !d.Times[times.Path].HasOrigin() {
		origin := time.UnixMicro(int64(math.Round(start[0] * 1e6)))
		d.Times[times.Path] = Times{calendar.Since("seconds", origin), true}
	} else {
		d.Meanings["/"] = append(d.Meanings["/"], "starttime")
	}

	for _, o := range d.Variables {
		d.needNamed(o, "x", "y", "volumes")
	}
}

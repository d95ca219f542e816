package optunadb

import "math"

// A zoneShift undoes a change of time zone in the midst of a study.
//
// Before version 5, Optuna stores the writer's local time, and from then on UTC, with nothing to tell the two apart.
// So in an older database that version 5 has continued, the clock jumps by the zone's offset. The zone need not be the
// reader's, but every offset is a whole number of quarter hours.
type zoneShift struct {
	now, other  float64 // seconds to add to a stamp: at present, and in the one other zone that a study may have
	latestStart float64 // these two are shifted
	latest      float64
}

const (
	quarterHour   = 15 * 60
	largestOffset = 14 * 3600
	// longestRestart is how long after the last trial the next may begin, for a jump ahead to pass for a change of zone.
	// A longer one cannot be told from a pause. A pause that passes for one only goes uncounted.
	longestRestart = 3 * 60
)

// begin takes the start of each trial in the order of their creation, and returns the shift of its stamps.
func (z *zoneShift) begin(started float64) float64 {
	if math.IsNaN(started) {
		return z.now
	}
	shift := z.now
	switch back, ahead := z.latestStart-(started+z.now), started+z.now-z.latest; {
	case z.latest == 0:
	case back > quarterHour-longestRestart:
		shift += math.Ceil(back/quarterHour) * quarterHour
	case ahead >= quarterHour && math.Mod(ahead, quarterHour) < longestRestart:
		shift -= math.Floor(ahead/quarterHour) * quarterHour
	}
	if shift == 0 || shift == z.other || z.other == 0 && math.Abs(shift) <= largestOffset {
		z.now = shift
	}
	if z.now != 0 {
		z.other = z.now
	}
	z.latestStart = max(z.latestStart, started+z.now)
	z.reach(started + z.now)
	return z.now
}

// reach notes a shifted time at which the study was going.
func (z *zoneShift) reach(stamp float64) {
	if stamp > z.latest {
		z.latest = stamp
	}
}

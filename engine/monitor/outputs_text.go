package monitor

import (
	"math"

	"dfotui/internal/text"
)

// Text is the estimate with the digits that its interval leaves meaningful: "153 ± 4.1", or "153.2" if it has none.
func (o OutputEstimate) Text() string {
	half := math.Max(o.High-o.F, o.F-o.Low)
	if !(half > 0) {
		return text.Number(o.F, 6)
	}
	return text.Measured(o.F, half) + " ± " + text.Number(half, 2)
}

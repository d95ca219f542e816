package monitor

import "dfotui/internal/text"

// Text is the estimate with the digits that its interval leaves meaningful: "153 ± 4.1", "0.05 +0.3/-0.05", or "153.2" if it has none.
func (o OutputEstimate) Text() string {
	half := (o.High - o.Low) / 2
	if !(half > 0) {
		return text.Number(o.F, 6)
	}
	return text.Measured(o.F, half) + " " + text.Margin(o.F, o.Low, o.High)
}

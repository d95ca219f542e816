package text

// Margin writes how far an interval reaches from a value: "± 0.4", or "+1.2/-0.05" where its sides differ much.
func Margin(x, low, high float64) string {
	const lopsided = 1.5
	if below, above := x-low, high-x; max(below, above) > lopsided*min(below, above) {
		return "+" + Number(above, 2) + "/-" + Number(below, 2)
	}
	return "± " + Number((high-low)/2, 2)
}

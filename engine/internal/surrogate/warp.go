package surrogate

import "math"

// Warp tames values that explode far from the centre (Snelson et al. 2004, "Warped Gaussian processes").
// It is increasing, so it keeps quantiles and the chance of being below a limit.
type Warp struct{ Centre, Width float64 }

// farthest bounds a distance from the centre, in widths, so that its square is finite.
const farthest = 1e100

// To returns the warped value.
func (w Warp) To(y float64) float64 { return math.Asinh(w.widths(y)) }

// From undoes To.
func (w Warp) From(z float64) float64 { return w.Centre + w.Width*math.Sinh(z) }

// Slope is the change in the value for a unit change in the warped value, at z.
func (w Warp) Slope(z float64) float64 { return w.Width * math.Cosh(z) }

func (w Warp) widths(y float64) float64 { return clamp((y-w.Centre)/w.Width, -farthest, farthest) }

func clamp(x, low, high float64) float64 { return max(low, min(x, high)) }

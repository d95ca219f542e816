package record

// A Check is a plan to call some earlier points again, to see whether the simulator still gives their values.
// It holds all that the comparison needs, so that a resumed run comes to the same finding.
type Check struct {
	Of     string       `json:"of"` // where the earlier values are from, in words
	Points []CheckPoint `json:"points"`
	// Noise is the level of one earlier call, or 0 if that is not known.
	Noise float64 `json:"noise,omitempty"`
	// SharedSeeds says that many of the earlier points had the same random numbers, and so the same error.
	// A solver, which would take them for independent, gets them only as a guide.
	SharedSeeds bool `json:"shared_seeds,omitempty"`
	// Rounding is how far an earlier value may be off for the digits that it was written with.
	Rounding       float64 `json:"rounding,omitempty"`
	OutputRounding Outputs `json:"outputs_rounding,omitempty"` // for each output that is compared
}

// CheckPoint is an earlier evaluation, and the seeds of its fresh calls. Where its own seed is known, both are that.
type CheckPoint struct {
	X       []float64 `json:"x"`
	F       float64   `json:"f"`
	Outputs Outputs   `json:"outputs,omitempty"`
	Samples int       `json:"samples,omitempty"`
	Seeds   [2]int    `json:"seeds"`
}

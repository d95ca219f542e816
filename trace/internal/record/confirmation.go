package record

// MethodSelection is that of a confirmation: it chooses among given points, and values its answer by fresh calls alone.
const MethodSelection Method = "selection"

// A Confirmation is the plan of a run that calls a log's best points again. It holds all that such a run takes from the log.
type Confirmation struct {
	Of          string `json:"of"`          // the log
	Evaluations int    `json:"evaluations"` // how many it has, which limits how lucky its best can be
	// Candidates begin with the log's best, as it was logged.
	Candidates []Candidate `json:"candidates"`
	// Rounding is how far a logged value may be off for the digits that it was written with, and OutputRounding a required output.
	Rounding       float64 `json:"rounding,omitempty"`
	OutputRounding Outputs `json:"outputs_rounding,omitempty"`
	// Coarse says that the values are counts or often tie, so that two calls can agree by chance.
	Coarse bool `json:"coarse,omitempty"`
}

// A Candidate is a point of the log that may be its best.
type Candidate struct {
	Eval int       `json:"eval,omitempty"` // its number there; 0 for a solver's answer that was never called
	X    []float64 `json:"x"`
	// F and Outputs are as they were logged. F is NaN if there is none.
	F       Float   `json:"f"`
	Outputs Outputs `json:"outputs,omitempty"`
	// Estimates are the true values as the whole log shows them, and Errors their standard errors where those are known.
	// The objective has the empty name.
	Estimates Outputs `json:"estimates,omitempty"`
	Errors    Outputs `json:"estimates_se,omitempty"`
}

// Findings are what the fresh calls of a confirmation have shown so far.
type Findings struct {
	Chosen    int        `json:"chosen"`    // the place of the answer among the candidates
	Standings []Standing `json:"standings"` // for each candidate
	// Deterministic says that calls with different seeds agree.
	Deterministic bool `json:"deterministic,omitempty"`
	// Contradiction is an example, in words, of how the fresh calls disagree with the log; empty if they do not.
	Contradiction string `json:"contradiction,omitempty"`
}

// A Standing is what is known of one candidate.
type Standing struct {
	Calls  int `json:"calls"` // failed ones too
	Failed int `json:"failed,omitempty"`
	// F is its true value by the fresh calls alone, and SE the standard error of that. Each is NaN if unknown.
	F  Float `json:"f"`
	SE Float `json:"se"`
	// Feasible is the chance that it meets the requirements, and Better that it also beats the answer.
	// These take in the log's estimates, unless the fresh calls contradict it.
	Feasible float64 `json:"feasible"`
	Better   float64 `json:"better"`
}

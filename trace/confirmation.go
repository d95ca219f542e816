package trace

import "dfotui/trace/internal/record"

// The parts of a run that confirms a log's answer.
type (
	Confirmation = record.Confirmation // its plan, in the header
	Candidate    = record.Candidate    // one point of that plan
	Findings     = record.Findings     // what the fresh calls have shown, in each Iter
	Standing     = record.Standing     // what they have shown of one candidate
)

// MethodSelection is the Method of such a run.
const MethodSelection = record.MethodSelection

package monitor

import (
	"dfotui/engine/stop"
	"dfotui/trace"
)

// unorderedRows is what a log holds if it does not show the order of its evaluations.
const unorderedRows = "rows in no known order"

// isUnordered reports whether the rows were sorted, and are not in the order of their evaluations.
// Values that go one way only are in that order if they are known to improve.
func isUnordered(order trace.RowOrder, known trace.Direction) bool {
	improves := order == trace.OrderRising && known == trace.Maximize || order == trace.OrderFalling && known == trace.Minimize
	return order != "" && !improves
}

// unorderedVerdict takes the place of the verdict and the forecast, which rest on the order.
var unorderedVerdict = stop.Verdict{
	Reason: "the rows are sorted, and nothing shows the order in which they were evaluated, so there is no trend to judge; " +
		"save them in that order, or with a counter or a time",
}

// unorderedWarning allows that values in order are the improvements of a search in the other direction.
func unorderedWarning(order trace.RowOrder) string {
	flag, found := map[trace.RowOrder]string{trace.OrderRising: "--maximize", trace.OrderFalling: "--minimize"}[order]
	if !found {
		return unorderedVerdict.Reason
	}
	return "the rows seem sorted by value, and nothing shows the order in which they were evaluated; if each improves on the one before, give " + flag
}

package anomaly

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/stat"

	"dfotui/trace"
)

// The words of an objective's name that settle its direction. Score, fitness, value and objective do not.
var (
	lowerIsBetter = regexp.MustCompile(`^(f|fx|fval|fun|\w*(loss|cost|error|misfit)|err|mse|rmse|rmsle|mae|mape|` +
		`smape|rmsd|sse|ssr|rss|nll|chi2|chisq|chisquared?|` +
		`residual|regret|perplexity|ppl|wer|cer|latency|runtime|makespan)$`)
	higherIsBetter = regexp.MustCompile(`^(\w*(accuracy|reward)|acc|auc|auroc|auprc|rocauc|aucroc|r2|f1score|` +
		`precision|recall|iou|miou|dice|bleu|rouge|ndcg|mcc|psnr|ssim|` +
		`profit|sharpe|throughput|efficiency|yield|loglik|(log)?likelihood)$`)
	// Such a word can turn the meaning round, as in neg_accuracy and error_reduction.
	reversing = regexp.MustCompile(`^(neg|negative|negated|minus|inv|inverse|delta|diff|gap|drop|reduction|decrease|` +
		`saving|savings|improvement|per)$`)
	camelCase = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
)

// NamedDirection is the direction that an objective's name implies, or "" if it leaves that open.
func NamedDirection(name string) trace.Direction {
	for _, reversingPrefix := range []string{"-", "1-", "1 -", "1/"} {
		if strings.HasPrefix(name, reversingPrefix) {
			return ""
		}
	}
	name = strings.ToLower(camelCase.ReplaceAllString(name, "$1 $2"))
	if name == "f(x)" {
		return trace.Minimize
	}
	words := strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	matches := func(pattern *regexp.Regexp) bool {
		return slices.ContainsFunc(words, pattern.MatchString) || pattern.MatchString(strings.Join(words, ""))
	}
	// The word f means the objective only alone, or beside best or min: f_score and f_measure are maximized.
	meansObjective := len(words) == 1 || slices.Contains(words, "best") || slices.Contains(words, "min")
	if i := slices.Index(words, "f"); i >= 0 && !meansObjective {
		words = slices.Delete(words, i, i+1)
	}
	f1Score := len(words) > 1 && slices.Contains(words, "f1") // alone, f1 may be the first of several objectives
	lower, higher := matches(lowerIsBetter), matches(higherIsBetter) || f1Score
	switch {
	case matches(reversing), slices.Contains(words, "gloss"), lower == higher: // gloss only ends like a loss
		return ""
	case lower:
		return trace.Minimize
	}
	return trace.Maximize
}

// The tuning of SearchedDirection: how many standard deviations the rank correlation of
// value and order must reach. To maximize overturns the default, and so needs more.
const (
	fallingTrend = 2.5
	risingTrend  = 3.0
	// A direction that has been taken is kept down to this, so that it does not flicker.
	keptTrend = 2.0
)

// SearchedDirection is the direction in which a search went, or "" if the run does not show it.
// It takes a sample of the run's values and points, in order, and its own previous answer.
// If the values never fall it is not sure: they may be a maximizer's improvements, or a sorted table.
//
// A search that minimizes finds lower values as it goes on, and ends among its lowest.
func SearchedDirection(values []float64, points [][]float64, previous trace.Direction) (_ trace.Direction, sure bool) {
	count := len(values)
	if count < 2 {
		return "", false
	}
	order := make([]float64, count)
	for i := range order {
		order[i] = float64(i)
	}
	trend := stat.Correlation(order, ranks(values), nil) * math.Sqrt(float64(count-1))
	direction, needed := trace.Minimize, fallingTrend
	if trend > 0 {
		direction, needed = trace.Maximize, risingTrend
	}
	if direction == previous {
		needed = keptTrend
	}
	if !(math.Abs(trend) >= needed) || !endsAmongTheBest(values, direction.Sign()) {
		return "", false
	}
	if slices.IsSorted(values) {
		return direction, false
	}
	if isSweep(points, direction == trace.Minimize) {
		return "", false
	}
	return direction, true
}

// endsAmongTheBest is true if the last third lies nearer the best value than the worst, and
// beats the first third's best. A minimizer that starts well and then explores does neither.
func endsAmongTheBest(values []float64, sign float64) bool {
	signed := make([]float64, len(values))
	for i, value := range values {
		signed[i] = sign * value
	}
	third := (len(values) + 2) / 3
	best, worst := slices.Min(signed), slices.Max(signed)
	early, late := quantile(signed[:third], 0.1), signed[len(signed)-third:]
	typical := quantile(late, 0.5)
	return typical-best < (worst-typical)/2 && quantile(late, 0.1) <= early
}

// ranks returns each value's rank. Ties get their mean rank.
func ranks(values []float64) []float64 {
	tiesFirst := func(a, b float64) int { return cmp.Or(cmp.Compare(a, b), -1) } // so a search ends after the ties
	sorted, ranks := slices.Sorted(slices.Values(values)), make([]float64, len(values))
	for i, value := range values {
		first, _ := slices.BinarySearch(sorted, value)
		end, _ := slices.BinarySearchFunc(sorted, value, tiesFirst)
		ranks[i] = float64(first+end) / 2
	}
	return ranks
}

// isSweep is true if some variable only rises or only falls, and still moves after the first third of the run.
// A descent may do so too, so with onlyGrids it must take a few large steps, as the outer loop of a grid does.
func isSweep(points [][]float64, onlyGrids bool) bool {
	const pointsPerStep = 8
	for variable := range points[0] {
		var rises, falls, lastMove int
		for i, x := range points[1:] {
			if variable >= len(x) || variable >= len(points[i]) || x[variable] == points[i][variable] {
				continue
			}
			lastMove = i
			if x[variable] > points[i][variable] {
				rises++
			} else {
				falls++
			}
		}
		monotonic := min(rises, falls) == 0
		fewSteps := pointsPerStep*(rises+falls) < len(points)
		if monotonic && 3*lastMove > len(points) && (fewSteps || !onlyGrids) {
			return true
		}
	}
	return false
}

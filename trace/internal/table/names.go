package table

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A Role is what a column is for.
type Role uint8

const (
	RoleVariable Role = iota
	RoleIgnored
	roleBestVariable // best_x: a variable only if f is the best value and there is no other
	RoleObjective    // it could be f, and is no variable even if it is not
	RoleResidual     // f is the sum of the squares of these
	RoleConstraint   // it must lie within the column's bounds
	RoleLikeConstraint
	RoleOutput // a result that is not the objective
	roleSamples
	roleStandardError
	roleDeviation
	RoleState
	roleExitCode
	roleFailed    // true marks a failure
	roleSucceeded // false may
	roleFeasible
	RoleClock
	RoleStart       // when an evaluation began
	roleLikeClock   // a clock if it never goes back, and otherwise a variable
	roleLikeCounter // a counter if it counts, and otherwise a variable
	roleLikeIndex   // a counter if it counts in ones, and otherwise a variable

	// The counters, from the least telling to the most.
	roleMember // of a population, or of a pool of workers
	roleIndex
	roleGeneration
	roleIteration
	RoleTrial
	RoleEvaluations // spent so far
)

func (r Role) counts() bool { return r >= roleMember }

// A rank says how strongly a name suggests the objective.
type rank uint8

const (
	RankNone     rank = iota
	rankHint          // y, energy: enough only with the column's position
	rankTraining      // train_loss
	rankAverage       // mean_fitness
	rankBest          // best_f
	rankCompound      // val_loss, accuracy
	rankLikely        // total_cost; also error, which may be that of another column
	RankCommon        // loss, cost, score
	RankObjective
)

func WordSet(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

var (
	objectiveNames = WordSet(`f fx fn fval fvalue fun func funval funcval funcvalue function functionvalue fobj objf obj objfn objfun objfunc
		objval objvalue objective objectivevalue objectivefunction objectivefunctionvalue fitness fitnessvalue fitnessscore`)
	commonNames = WordSet(`loss cost score target value misfit chi2 chisq chisquare chisquared reward merit fom figureofmerit
		costfunction lossfunction targetvalue`)
	metricNames = WordSet(`rmse mse mae mape rmsd sse ssr rss nll accuracy acc auc r2 loglik loglikelihood likelihood`)
	hintNames   = WordSet(`y j val fit energy result output out response metric residual resid profit min max best f1 f2 f3`)
	// These may end a longer name, as in total_cost.
	objectiveEndings = strings.Fields(`objective fitness loss cost score error misfit reward accuracy rmse chi2`)
	// A name that starts with one of these is a setting, as stop_loss is.
	settingWords = WordSet(`stop w weight lambda alpha beta coef use tol allowed`)
)

// wordsOf returns the words of a name in lower case, without a unit in brackets.
func wordsOf(name string) []string {
	if open := strings.IndexAny(name, "(["); open > 0 && strings.ContainsFunc(name[open:], unicode.IsLetter) {
		name = name[:open]
	}
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

func joinedWords(name string) string { return strings.Join(wordsOf(name), "") }

func rankOfWord(word string) rank {
	switch {
	case objectiveNames[word]:
		return RankObjective
	case commonNames[word]:
		return RankCommon
	case word == "error" || word == "err":
		return rankLikely
	case metricNames[word]:
		return rankCompound
	case hintNames[word]:
		return rankHint
	}
	return RankNone
}

var qualifiers = []struct {
	word string
	most rank
}{
	{"current", RankObjective}, {"noisy", RankObjective}, {"observed", RankObjective}, {"result", RankObjective},
	{"globalbest", rankBest}, {"gbest", rankBest}, {"best", rankBest}, {"min", rankBest}, {"max", rankBest},
	{"mean", rankAverage}, {"average", rankAverage}, {"avg", rankAverage}, {"median", rankTraining}, {"worst", rankTraining},
	{"training", rankTraining}, {"train", rankTraining}, {"true", rankTraining},
}

// rankOf says how strongly a column's name suggests the objective.
func rankOf(name string) rank {
	words := wordsOf(name)
	whole := strings.TrimSuffix(strings.Join(words, ""), "sofar")
	if rank := rankOfWord(whole); rank != RankNone || len(words) == 0 {
		return rank
	}
	if rank, found := map[string]rank{"globalbest": rankBest, "currentbest": rankAverage}[whole]; found {
		return rank
	}
	for _, qualifier := range qualifiers {
		core, found := strings.CutPrefix(whole, qualifier.word)
		if !found {
			core, found = strings.CutSuffix(whole, qualifier.word)
		}
		if found && (rankOfWord(core) > rankHint || hasObjectiveEnding(core)) {
			return min(qualifier.most, max(rankOfWord(core), rankCompound))
		}
	}
	first, last := words[0], words[len(words)-1]
	switch {
	case settingWords[first]:
		return RankNone
	case strings.HasPrefix(whole, "objective"), strings.HasSuffix(whole, "objective"), strings.HasPrefix(whole, "total") && hasObjectiveEnding(whole):
		return rankLikely
	case hasObjectiveEnding(strings.TrimSuffix(whole, "value")), metricNames[last], last == "err", last == "obj",
		first == "fitness", strings.TrimRight(whole, "0123456789") == "obj":
		return rankCompound
	}
	return RankNone
}

func hasObjectiveEnding(name string) bool {
	name = strings.TrimRight(name, "0123456789")
	return name != "gloss" && slices.ContainsFunc(objectiveEndings, func(ending string) bool { return strings.HasSuffix(name, ending) })
}

// namedRoles is tried in order on a name without its spaces and punctuation.
var namedRoles = []struct {
	role    Role
	pattern *regexp.Regexp
}{
	{RoleEvaluations, entire(`(n|num|total|cum)?(f|fn|fun|func|function|bb)?eval(uation)?s?(count|sofar)?|nfev|nfe|nf|bbe|f(unc)?count|(n|num|total)?(f|func|function|sim)?calls`)},
	{RoleTrial, entire(`(eval(uation)?|trial|call|sim(ulation)?|experiment|case|design|job)(id|no|nr|num|number|index|idx)|trial|call|number`)},
	{roleIteration, entire(`(total|global|outer|training)?(iter|iteration|itr|iterate)(id|no|nr|num|number|index|idx|count)?|nit|globalstep`)},
	{roleGeneration, entire(`gen(eration)?(id|no|nr|num|number|index|idx)?`)},
	{roleMember, entire(`(particle|individual|candidate|member|worker|thread|process|fold|restart|run|sample)(id|no|nr|num|number|index|idx)|particle|individual|candidate|worker|fold|(iter|iteration|eval)in\w+|inneriter(ation)?`)},
	{roleIndex, entire(`|index|idx|id|row|no|nr|unnamed\d+|counter`)},
	{roleLikeCounter, entire(`i|k|n|it|ngen|niter|step|epoch|round|run|cycle|count|num|batch|sample|episode|experiment|sim|simulation|case|point|iterations|rep|repeat|restart|rank|ind|attempt|stage|phase`)},
	{roleSamples, entire(`(n|num)?(samples|replications|replicates|reps|repeats|shots)|samplesize|samplecount|nsample|nsamp|nrep|nmc`)},
	{roleStandardError, entire(`(f|loss|cost|objective|value)?(se|sem|stderr|stderror|standarderror)`)},
	{roleDeviation, entire(`(f|loss|cost|objective|value)?(sd|std|stdev|stddev)`)},
	{RoleState, entire(stateNames)},
	{roleExitCode, entire(exitCodeNames)},
	{roleFailed, entire(failedNames)},
	{roleSucceeded, entire(succeededNames)},
	{roleFeasible, entire(`(is)?feasible|allowed`)},
	{RoleLikeConstraint, entire(`(nl|ineq|eq)?(constraints?|constr|cstr|cons?)\d*|nln(in)?eqcon\d+|\w*violation|maxcv`)},
	{RoleStart, entire(`(date)?time(stamp)?start|start(ed)?(time|at|timestamp)`)},
	{RoleClock, entire(`(date)?time(stamp)?(utc)?(s|sec|secs|seconds)?|m?timestamp(end|gather)|date|when|datetime\w+|ts|unixtime|epochtime|(end|finish(ed)?|created)(time|at)|(total|cum|cumulative)?(time)?elapsed(time)?(s|sec|secs|seconds)?|(wall(clock)?|total|cum|cumulative)(time)?(s|sec|secs|seconds)|(wall(clock)?|total|cum|cumulative)time|wallclock|timetotals`)},
	{roleLikeClock, entire(`t`)},
	{RoleIgnored, entire(`\w*(duration|elapsed)(ms|s|sec|secs|seconds|min|minutes|h|hours)?|(wall|cpu|run|eval|evaluation|exec|execution|comp|compute|computation|sim|solve|train|training|fit|iter|total|(mean|std)(fit|score))?time(taken|thisiter)?(ms|s|sec|secs|seconds|min|minutes|h|hours)?|(cpu)?(seconds|secs)|cpusec|took|[yj]best|best[yj]` +
		`|(random|rng)?seed|pid|(is|new)?best(sofar)?|improved|improvement|accepted|noise(level|abs|rel)?|phi\d(ratio|met)` +
		`|(user|system)attr\w*|intermediatevalues\w*` +
		`|(std|rank|split\d+)(test|train)\w+|(std|stdev|var)(fitness|loss|cost|score|reward)|(fitness|score|reward)(std|stdev|var)`)},
}

func entire(pattern string) *regexp.Regexp { return regexp.MustCompile(`^(?:` + pattern + `)$`) }

var (
	// numberedVariable matches x1, x_2, x[3] and var_4.
	numberedVariable = regexp.MustCompile(`^(?i:x|var|theta)[_\[(]?\d+[\])]?$`)
	// groupPrefix marks the variables in the tables and objects that have one.
	groupPrefix = regexp.MustCompile(`^(?i:(?:\w+\.)?(?:x|params?|parameters|config(?:uration)?|inputs?|variables|vars|hyperparam(?:eter)?s|hparams|kwargs)[./]|params?_|param |p:)`)
	// pointNames are those of a column that holds a whole point, as a list.
	pointNames = WordSet(`x xs params parameters point position solution variables vars design theta individual genes genome inputs input
		config configuration hyperparameters hyperparams hparams kwargs chromosome candidate pos param`)
)

// meaningOf tells from a column's name alone what it is for.
func meaningOf(name string) (Role, rank) {
	if numberedVariable.MatchString(name) || groupPrefix.MatchString(name) {
		return RoleVariable, RankNone
	}
	joined, rank := joinedWords(name), rankOf(name)
	if joined == "" && strings.ContainsFunc(name, unicode.IsSymbol) {
		return RoleVariable, RankNone
	}
	for _, named := range namedRoles {
		if named.pattern.MatchString(joined) {
			if joined != "best" && joined != "bestsofar" {
				rank = RankNone
			}
			return named.role, rank
		}
	}
	if rank > rankHint {
		return RoleObjective, rank
	}
	if words := wordsOf(name); len(words) > 1 && words[0] == "best" {
		return roleBestVariable, RankNone
	}
	return RoleVariable, rank
}

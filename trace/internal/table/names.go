package table

import (
	"math"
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
	roleMeasure        // a duration, or a solver's own figure: ignored, unless nothing else could be the objective
	RoleObjective      // it could be f, and is an output if it is not
	RoleResidual       // f is the sum of the squares of these
	RoleConstraint     // it must lie within the column's bounds
	RoleLikeConstraint // an output that may have a limit, which the table does not give
	RoleOutput
	roleSamples
	roleStandardError
	roleDeviation
	RoleClock
	RoleStart // when an evaluation began

	// These give a row's status.
	RoleState // in words
	roleExitCode
	roleFailed    // true, or a message, marks a failure
	roleSucceeded // false may
	roleFeasible

	// The counters, from the least telling to the most.
	roleMember // of a population, or of a pool of workers
	roleIndex
	roleGeneration
	roleIteration
	RoleTrial
	RoleEvaluations // spent so far
)

func (r Role) counts() bool   { return r >= roleMember }
func (r Role) isStatus() bool { return r >= RoleState && r <= roleFeasible }
func (r Role) isResult() bool { return r >= RoleObjective && r <= RoleOutput }

// A rank says how strongly a name suggests the objective.
type rank uint8

const (
	RankNone     rank = iota
	rankHint          // y, drag, error_flow: enough only for a guess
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

// entire matches a whole name. Spaces and line breaks in the pattern stand for "or".
func entire(pattern string) *regexp.Regexp {
	return regexp.MustCompile(`^(?:` + strings.Join(strings.Fields(pattern), "|") + `)$`)
}

// These patterns are for a name in lower case, without its spaces and punctuation.
const (
	metrics = `(loss|cost|score|error|misfit|reward|accuracy|fitness|objective|rmse|chi2)\d*`
	id      = `(id|no|nr|num|number|index|idx)`
	seconds = `(s|sec|secs|seconds)`
	owner   = `(sim|simulation|solver|job|run|trial|eval|process|task|http)?`
)

var (
	objectiveName = entire(`f fx fn fun func (f|fun|func|function|obj|objective|fitness)(val|value) function fobj objf
		obj(fn|fun|func|function)? objective(function(value)?)? fitness(score)?`)
	commonName = entire(`(loss|cost)(function)? score target(value)? value misfit chi2 chisq(uared?)? reward merit fom
		figureofmerit`)
	metricWord   = entire(`msle rmsle rmse mse mae mape rmsd sse ssr rss nll acc auc r2 loglik (log)?likelihood err obj \w*` + metrics)
	settingWord  = entire(`stop w weight lambda alpha beta coef coeff use tol tolerance allowed threshold gloss`)
	usualSetting = entire(`lr \w*learningrate \w*dropout\w* \w*decay momentum`)
	// A lone letter, or a quantity that is more often worked out than chosen.
	hintName = entire(`y j val fit out min max best f\d`)
	hintWord = entire(`results? outputs? response metric energy resid(ual)? penalty profit pnl returns? sharpe drawdown
		precision recall f1 iou dice psnr ssim nse kge drag lift cd cl thrust torque stress strain displacement
		deflection compliance mass volume power efficiency yield throughput latency emissions? train val valid validation test`)

	// numberedVariable matches x1, x_2, x[3] and var_4.
	numberedVariable = regexp.MustCompile(`^(?i:x|var|theta)[_\[(]?\d+[\])]?$`)
	// groupPrefix marks the variables in the tables and objects that have one, and resultPrefix the results.
	groupPrefix = regexp.MustCompile(`^(?i:(?:\w+\.)?(?:x|params?|parameters|config(?:uration)?|inputs?|variables|vars|` +
		`hyperparam(?:eter)?s|hparams|kwargs)[./]|params?_|param )`)
	resultPrefix = regexp.MustCompile(`^(?i:metrics|outputs?|results?|objectives|constraints|scores|summary)[./]`)
	// pointNames are those of a column that holds a whole point, as a list.
	pointNames = WordSet(`x xs params parameters point position solution variables vars design theta individual genes
		genome inputs input config configuration hyperparameters hyperparams hparams kwargs chromosome candidate pos param`)
)

// qualifiers stand before or after an objective's name, and limit its rank.
var qualifiers = []struct {
	word *regexp.Regexp
	most rank
}{
	{around(`current|noisy|observed|result`), RankObjective},
	{around(`globalbest|gbest|best|min|max`), rankBest},
	{around(`mean|average|avg`), rankAverage},
	{around(`median|worst|training|train|true`), rankTraining},
}

func around(words string) *regexp.Regexp {
	return regexp.MustCompile(`^(?:` + words + `)|(?:` + words + `)$`)
}

// namedRoles is tried in order. A role that is not sure needs the column's values to bear it out.
var namedRoles = []struct {
	role Role
	sure bool
	name *regexp.Regexp
}{
	{RoleEvaluations, true, entire(`(n|num|total|cum)?(f|fn|fun|func|function|bb)?eval(uation)?s?(count|sofar)? nfev nfe nf
		bbe f(unc)?count (n|num|total)?(f|func|function|sim)?calls`)},
	{RoleTrial, true, entire(`(eval(uation)?|trial|call|sim(ulation)?|experiment|case|design|job)` + id + ` trial call number`)},
	{roleIteration, true, entire(`(total|global|outer|training)?(iter|iteration|itr|iterate)(count|` + id + `)? nit globalstep`)},
	{roleGeneration, true, entire(`gen(eration)?` + id + `?`)},
	{roleMember, true, entire(`(particle|individual|candidate|worker|fold|chain)` + id + `? inneriter(ation)?
		(member|thread|process|restart|run|sample)` + id + ` (iter|iteration|eval)in\w+`)},
	{roleIndex, true, entire(`(index|idx|id|row|no|nr|unnamed\d+|counter)?`)},
	{roleIndex, false, entire(`i k n it ngen niter step epoch round run cycle count num batch sample episode experiment sim
		simulation case point iter\w+ genera[ct]\w+ rep repeat restart rank ind attempt stage phase`)},
	{roleSamples, true, entire(`(n|num)?(samples|replications|replicates|reps|repeats|shots) sample(size|count) nsamp(le)? nrep nmc`)},
	{roleStandardError, true, entire(`(f|loss|cost|objective|value)?(se|sem|stderr|stderror|standarderror)`)},
	{roleDeviation, true, entire(`(f|loss|cost|objective|value)?(sd|std|stdev|stddev)`)},
	{RoleState, true, entire(owner + `(state|status)`)},
	{roleExitCode, false, entire(owner + `(exit|return|ret|err|error|status)(code|status|flag) rc ierr errno exit`)},
	{roleFailed, false, entire(owner + `(is|has|was)?(fail(ed|ure)?|crash(ed)?|errored|timeout|timedout|aborted|killed|diverged)(flag)?
		(is|has)error traceback ` + owner + `(err|error|exception|fail|failure)s?(msg|message|reason|text|type)?`)},
	{roleSucceeded, false, entire(owner + `(is|was)?(ok|valid|success|successful|succeeded|converged)`)},
	{roleFeasible, false, entire(`(is)?feas(ible|ibility)? allowed constraints?(ok|met|satisfied)`)},
	{RoleLikeConstraint, true, entire(`(nl|ineq|eq)?(constraints?|constr|cstr|cons?)\d* nln(in)?eqcon\d+ \w*violations? maxcv`)},
	{RoleLikeConstraint, false, entire(`g\d+ constraint\w+ \w+constraint`)},
	{RoleStart, true, entire(`(date)?time(stamp)?start start(ed)?(time|at|timestamp)`)},
	{RoleClock, true, entire(`(date)?time(stamp)?(utc)?` + seconds + `? m?timestamp(end|gather) date when datetime\w+ ts
		(unix|epoch)time (end|finish(ed)?|created)(time|at) wallclock timetotals elaptime
		(total|cum|cumulative)?(time)?elapsed(time)?` + seconds + `? (wall(clock)?|total|cum|cumulative)(time|(time)?` + seconds + `)`)},
	{RoleClock, false, entire(`t`)},
	{roleMeasure, true, entire(`(\w*(duration|elapsed)|(wall|cpu|run|eval(uation)?|exec(ution)?|comp(ute|utation)?|sim(ulation)?|` +
		`solve|train(ing)?|fit|iter|total)?time(taken|thisiter)?)(ms|min|minutes|h|hours|` + seconds + `)? (cpu)?(sec|secs|seconds) took`)},
	{RoleIgnored, true, entire(`[yj]best best[yj] (random|rng)?seed randomstate pid (is|new)best(sofar)? improved improvement
		accepted noise(level|abs|rel)? (user|system)attr\w* intermediatevalues\w*
		(std|stdev|var)(fitness|loss|cost|score|reward) (fitness|score|reward)(std|stdev|var)`)},
}

var camelCase = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)

// wordsOf returns the words of a name in lower case, without a unit in brackets.
func wordsOf(name string) []string {
	if open := strings.IndexAny(name, "(["); open > 0 && strings.ContainsFunc(name[open:], unicode.IsLetter) {
		name = name[:open]
	}
	if name != strings.ToLower(name) {
		name = strings.ToLower(camelCase.ReplaceAllString(name, "$1 $2"))
	}
	return strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

func joinedWords(name string) string { return strings.Join(wordsOf(name), "") }

func rankOfWord(word string) rank {
	switch {
	case objectiveName.MatchString(word):
		return RankObjective
	case commonName.MatchString(word):
		return RankCommon
	case word == "error" || word == "err":
		return rankLikely
	case word != "gloss" && metricWord.MatchString(word):
		return rankCompound
	}
	return RankNone
}

// rankOf says how strongly a column's name suggests the objective.
func rankOf(name string) rank {
	words := wordsOf(name)
	whole := strings.TrimSuffix(strings.Join(words, ""), "sofar")
	if rank := rankOfWord(whole); rank > rankCompound {
		return rank
	}
	if len(words) == 0 || len(words) > 1 && settingWord.MatchString(words[0]) {
		return RankNone
	}
	if rank, found := map[string]rank{"globalbest": rankBest, "bestval": rankBest, "bestfit": rankBest, "currentbest": rankAverage}[whole]; found {
		return rank
	}
	for _, qualifier := range qualifiers {
		if core := qualifier.word.ReplaceAllString(whole, ""); core != whole && rankOfWord(core) != RankNone {
			return min(qualifier.most, rankOfWord(core))
		}
	}
	last, endsInMetric := words[len(words)-1], rankOfWord(strings.TrimSuffix(whole, "value")) != RankNone
	switch {
	case settingWord.MatchString(last):
		return RankNone
	case strings.HasPrefix(whole, "objective"), strings.HasSuffix(whole, "objective"), words[0] == "total" && endsInMetric:
		return rankLikely
	case endsInMetric, metricWord.MatchString(last), words[0] == "fitness", strings.TrimRight(whole, "0123456789") == "obj":
		return rankCompound
	case hintName.MatchString(whole), slices.ContainsFunc(words, hintWord.MatchString), slices.ContainsFunc(words, metricWord.MatchString):
		return rankHint
	}
	return RankNone
}

// newColumn tells from a name alone what a column may be for. A nested field, such as metrics.loss, goes by its last part.
func newColumn(name string) Column {
	c := Column{Name: name, Lower: math.Inf(-1), open: true, marked: groupPrefix.MatchString(name)}
	if c.marked || numberedVariable.MatchString(name) || joinedWords(name) == "" && strings.ContainsFunc(name, unicode.IsSymbol) {
		return c
	}
	c.goBy(name)
	if dot := strings.LastIndexByte(name, '.'); nestedField.MatchString(name) && c.Role != RoleClock && c.Rank < RankCommon {
		c.goBy(name[dot+1:])
	}
	if c.Role == RoleVariable && resultPrefix.MatchString(name) && !isPointName(name) {
		c.Role = RoleOutput
	}
	return c
}

var nestedField = regexp.MustCompile(`\.[\pL_]`)

func (c *Column) goBy(name string) {
	c.Role, c.maybe, c.Rank = RoleVariable, RoleVariable, rankOf(name)
	joined := joinedWords(name)
	for _, named := range namedRoles {
		if !named.name.MatchString(joined) {
			continue
		}
		if named.sure {
			c.Role, c.Rank = named.role, RankNone
			return
		}
		c.maybe = named.role
		break
	}
	if c.Rank > rankHint {
		c.Role = RoleObjective
	}
}

// OutputColumn is for a column that is no variable. Its name says how likely it is to be the objective.
func OutputColumn(name string) Column {
	if c := newColumn(name[strings.LastIndexByte(name, '/')+1:]); c.Role == RoleObjective {
		return Column{Name: name, Role: RoleObjective, Rank: min(c.Rank, RankCommon)}
	}
	return Column{Name: name, Role: RoleOutput}
}

// MayMarkFailure reports whether a field's name suggests that it tells failed evaluations from the others.
func MayMarkFailure(name string) bool {
	c := newColumn(name)
	return c.Role == RoleState || c.maybe.isStatus() && c.Role == RoleVariable
}

// isPointName reports whether a name, such as "x" or "best position", is that of a whole point.
func isPointName(name string) bool {
	words := wordsOf(name)
	return len(words) > 0 && pointNames[strings.TrimPrefix(words[len(words)-1], "best")]
}

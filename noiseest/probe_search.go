package noiseest

import (
	"math"
	"slices"
)

const (
	linePoints       = 9 // calls on a line, beside the one at the site
	fewestLinePoints = 4
	// commonSpacing is for the noise that common seeds leave, which is mostly rounding.
	commonSpacing = 0.01
)

// firstSpacing is wide, in scales: deterministic noise looks smooth from close by, and
// what matters is the noise that a solver meets. With calls for one line only, it is narrower.
func firstSpacing(calls int) float64 {
	if calls < 2*linePoints {
		return 0.2
	}
	return 0.3
}

// lineSearch looks for the widest spacing at which a table finds noise.
type lineSearch struct {
	*prober
	here     *replicas
	spacing  float64 // of the next line
	readings []lineReading
}

func (p *prober) newLineSearch(here *replicas, spacing float64) *lineSearch {
	return &lineSearch{prober: p, here: here, spacing: spacing}
}

// begin reads the first line, and returns its point next to the site, or nil if there is none.
func (s *lineSearch) begin(calls int) *replicas {
	read := s.readNext(calls)
	if !read || len(s.readings[0].values) < 2 {
		return nil
	}
	first := s.readings[0]
	beside := slices.Index(first.positions, 0) + 1
	if beside == len(first.positions) {
		beside -= 2
	}
	x := first.line.at(first.positions[beside])
	return &replicas{x: x, draws: []int{s.here.draws[0]}, values: []float64{first.values[beside]}}
}

// finish reads lines until these calls are spent or only rounding error shows, and returns what they measure.
func (s *lineSearch) finish(calls int) Measurement {
	reserved := s.left() - calls
	for more := true; more && !s.atRoundingError(); {
		more = s.readNext(s.left() - reserved)
	}
	found := Measurement{F: s.here.values[0]}
	used := s.agreeing()
	if len(used) > 0 {
		found.Level = pooledLevel(used...)
	} else {
		used, found.Level, found.Remark = s.fallBack()
		if !(found.Level > 0) {
			return found
		}
		found.AtMost = found.Level > roundoff*math.Abs(found.F)
	}
	found.Level = max(found.Level, roundingError(found.F))
	curvature := 0.0
	for _, r := range used {
		curvature += r.curvature(found.Level) / float64(len(used))
	}
	found.Interval = forwardInterval(found.Level, curvature)
	return found
}

// readNext reads one more line with its share of these calls. It is false if they, or the bounds, allow none.
func (s *lineSearch) readNext(calls int) bool {
	const fewestWhenShared = 7
	count := calls
	if lines := max(calls/linePoints, min(2, calls/fewestWhenShared)); lines > 1 {
		count = min(calls/lines, linePoints)
	}
	if count < fewestLinePoints {
		return false
	}
	line := s.newLine(s.here.x, s.spacing*float64(count+2)/2)
	if line.length == 0 {
		return false
	}
	s.readings = append(s.readings, s.read(line, count))
	s.spacing = s.nextSpacing()
	return true
}

// read makes count calls along a line. They are a little unevenly spaced, since even steps can miss periodic noise.
func (s *lineSearch) read(line probeLine, count int) lineReading {
	const jitter = 0.3 // of the spacing
	origin := count / 2
	if line.oneSided {
		origin = 0
	}
	positions := make([]float64, count+1)
	var trials []Trial
	for i := range positions {
		if i != origin {
			positions[i] = (float64(i-origin) + jitter*(s.rng.Float64()-0.5)) / (float64(count+2) / 2)
			trials = append(trials, Trial{line.at(positions[i]), s.here.draws[0]})
		}
	}
	r := lineReading{line: line, spacing: s.spacing, f: s.here.values[0]}
	r.positions, r.values = finitePairs(positions, slices.Insert(s.ask(trials...), origin, r.f))
	r.differenceTable = tabulate(r.positions, r.values)
	return r
}

// nextSpacing is wider after a line whose values were mostly equal, and else narrower.
func (s *lineSearch) nextSpacing() float64 {
	const (
		check    = 0.6 // a level that has been found is measured again from a little closer
		smallCut = 3   // enough to lower the smooth part of a high difference a hundredfold
		largeCut = 30
		widest   = 10 // scales
	)
	count := len(s.readings)
	last := s.readings[count-1]
	switch used := s.agreeing(); {
	case len(used) > 0:
		return max(last.spacing, used[0].spacing*check) * check
	case last.Flat && count > 1 && s.readings[count-2].spacing > last.spacing:
		return math.Sqrt(last.spacing * s.readings[count-2].spacing)
	case last.Flat:
		return min(last.spacing*10, widest)
	case count > 1:
		return last.spacing / largeCut
	case last.change() > math.Abs(last.f):
		// Near a minimum the change falls with the square of the spacing.
		return last.spacing / min(largeCut, smallCut*math.Sqrt(last.change()/math.Abs(last.f)))
	}
	return last.spacing / smallCut
}

// agreeing returns the readings that the level rests on: the first that is reliable alone or
// is confirmed at another spacing, and all those with a level like its own.
func (s *lineSearch) agreeing() []lineReading {
	for _, r := range s.readings {
		var alike []lineReading
		confirmed := false
		for _, other := range s.readings {
			if ratio := pooledLevel(other) / pooledLevel(r); ratio > 1.0/plateauWidth && ratio < plateauWidth {
				alike = append(alike, other)
				confirmed = confirmed || other.spacing != r.spacing
			}
		}
		if len(alike) > 0 && (confirmed || r.reliableAlone()) {
			return alike
		}
	}
	return nil
}

// coarse is true if a line has been read, and its values differ but all have few digits.
func (s *lineSearch) coarse() bool {
	if len(s.readings) == 0 {
		return false
	}
	first := s.readings[0]
	return first.change() > 0 && !slices.ContainsFunc(first.values, func(f float64) bool { return !isCoarse(f) })
}

// atRoundingError is true once two lines agree on a level that is only roundoff.
func (s *lineSearch) atRoundingError() bool {
	used := s.agreeing()
	return len(used) > 1 && pooledLevel(used...) < roundoff*math.Abs(s.here.values[0])
}

// fallBack is for when no readings agree. It returns the lowest upper bound on the level that any of them gives.
func (s *lineSearch) fallBack() (used []lineReading, level float64, remark string) {
	level, remark = math.NaN(), "repeats agree, and too few calls around this point gave a value"
	for _, r := range s.readings {
		if len(r.values) <= fewestLinePoints {
			continue
		}
		bound := pooledLevel(r)
		if r.Order == 0 {
			bound = slices.Min(r.Levels[:len(r.Levels)-1])
		}
		if len(used) == 0 || level == 0 || bound < level && bound > 0 {
			used, level = []lineReading{r}, bound
		}
	}
	switch {
	case level == 0:
		remark = "the value did not change around this point; it may be rounded, or the scales too small"
	case level > 0:
		remark = "no two spacings agreed on a level, so this one may be the function's own shape"
	}
	return used, level, remark
}

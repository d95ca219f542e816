package global

import (
	"cmp"
	"math"
	"slices"
)

// learnNear keeps a view of the best site's surroundings. Its models need not fit the rest of the box, so they
// follow a sharp minimum more closely (Eriksson et al. 2019). Within its box they decide which site is best.
func (s *search) learnNear() {
	count := min(max(nearPerVariable*(s.box.freeVariables()+1), int(nearShare*float64(len(s.whole.sites)))), mostNear)
	if float64(len(s.sites)) < nearFrom*float64(count) {
		return
	}
	centre := s.best
	if v := s.near; v != nil && slices.Equal(v.limits, s.limits) {
		s.condition(v)
		if inside := s.bestWithin(v); inside.site != nil && (v.box.holds(centre.site.x) || !centre.beats(inside)) {
			centre = inside
		}
	}
	if s.isStale(s.near) || !s.near.box.holds(centre.site.x) {
		sites := s.nearest(s.sites, centre.site.x)[:count]
		s.near = s.newView(s.boxAround(centre.site.x, sites), sites, s.near)
		centre = s.bestWithin(s.near)
	}
	if centre.site != nil {
		s.best = centre
	}
}

func (s *search) bestWithin(v *view) standing {
	return v.bestSite(func(at *site) bool { return s.isEligible(at) && v.box.holds(at.x) })
}

// viewOf returns the view that knows a site best.
func (s *search) viewOf(at *site) *view {
	if s.near != nil && slices.Equal(s.near.limits, s.limits) && s.near.box.holds(at.x) {
		return s.near
	}
	return s.whole
}

// boxAround has the choices of x, and for each number a range in proportion to the sites' distances from x.
func (s *search) boxAround(x []float64, sites []*site) box {
	reaches := make([]float64, len(x))
	for j := range reaches {
		centre, squares := s.box.position(j, x[j]), 0.0
		for _, at := range sites {
			squares += square(s.box.position(j, at.x[j]) - centre)
		}
		reaches[j] = clamp(nearReach*math.Sqrt(squares/float64(len(sites))), leastReach, 1)
	}
	return s.boxWithin(x, reaches)
}

// boxWithin has the choices of x, and the numbers within reach of it, as a share of the whole box.
func (s *search) boxWithin(x, reaches []float64) box {
	b := slices.Clone(s.box)
	for j, reach := range reaches {
		if b[j].Choices > 0 {
			b[j].Lower, b[j].Upper = x[j], x[j]
			continue
		}
		centre := s.box.position(j, x[j])
		lower, upper := min(s.box.value(j, centre-reach), x[j]), max(s.box.value(j, centre+reach), x[j])
		if s.IsInteger(j) {
			lower, upper = math.Floor(min(lower, x[j]-1)), math.Ceil(max(upper, x[j]+1))
		}
		b[j].Lower, b[j].Upper = max(lower, min(s.box[j].Lower, x[j])), min(upper, max(s.box[j].Upper, x[j]))
	}
	return b
}

// lengths are those of the whole view, or all equal before there is one.
func (s *search) lengths() []float64 {
	if s.whole == nil {
		return slices.Repeat([]float64{1}, len(s.box))
	}
	return s.whole.lengths()
}

// nearest returns the sites in the order of their distance from x.
func (s *search) nearest(sites []*site, x []float64) []*site {
	lengths, gaps := s.lengths(), make(map[*site]float64, len(sites))
	centre := s.box.positions(x)
	for _, at := range sites {
		gaps[at] = s.box.squaredGap(s.box.positions(at.x), centre, lengths)
	}
	return slices.SortedStableFunc(slices.Values(sites), func(a, b *site) int { return cmp.Compare(gaps[a], gaps[b]) })
}

// spread returns at most count sites. The first half are the most promising by their own calls,
// and each further one lies farthest from those taken (Gonzalez 1985).
func (s *search) spread(sites []*site, count int) []*site {
	if len(sites) <= count {
		return slices.Clone(sites)
	}
	sites = s.byPromise(sites)
	if i := slices.Index(sites, s.best.site); i > 0 {
		sites[0], sites[i] = sites[i], sites[0]
	}
	if len(sites) > mostConsidered { // so that the cost of a choice stays level
		rest := sites[count:]
		s.Rand.Shuffle(len(rest), func(i, k int) { rest[i], rest[k] = rest[k], rest[i] })
		sites = sites[:mostConsidered]
	}
	return s.farthestFirst(sites, int(promisingShare*float64(count)), count)
}

// farthestFirst keeps the first sites, and adds the farthest of the others until there are count. It reorders them.
func (s *search) farthestFirst(sites []*site, first, count int) []*site {
	lengths := s.lengths()
	places := make([][]float64, len(sites))
	for i, at := range sites {
		places[i] = s.box.positions(at.x)
	}
	gaps := slices.Repeat([]float64{math.Inf(1)}, len(sites))
	for taken := 1; taken < count; taken++ {
		next := taken
		for i := taken; i < len(sites); i++ {
			gaps[i] = min(gaps[i], s.box.squaredGap(places[i], places[taken-1], lengths))
			if taken >= first && gaps[i] > gaps[next] {
				next = i
			}
		}
		sites[taken], sites[next] = sites[next], sites[taken]
		places[taken], places[next] = places[next], places[taken]
		gaps[taken], gaps[next] = gaps[next], gaps[taken]
	}
	return sites[:count:count]
}

// byPromise puts first the sites whose calls broke the fewest limits, and among those the lowest.
func (s *search) byPromise(sites []*site) []*site {
	broken := make(map[*site]int, len(sites))
	for _, at := range sites {
		if !s.isEligible(at) {
			broken[at] = len(s.limits) + 1
		}
		for _, l := range s.limits {
			if seen := at.all[l.output]; seen.count > 0 && !l.holds(seen.mean) {
				broken[at]++
			}
		}
	}
	return slices.SortedStableFunc(slices.Values(sites), func(a, b *site) int {
		return cmp.Or(broken[a]-broken[b], cmp.Compare(a.all[objective].mean, b.all[objective].mean))
	})
}

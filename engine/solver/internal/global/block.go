package global

import "math"

// A block is a few sites whose first calls use the same draws. If the simulator honours its seed, they then share
// much of their noise, and the models see the differences between them more sharply (common random numbers;
// Pearce, Poloczek and Branke 2022). Each block has new draws, so no answer rests on one sample.
type block struct {
	number    int // from 1; 0 for none
	firstDraw int
	calls     int // at each site
}

// planTrial plans the calls that a candidate needs. One that is new, and needs many, joins a block.
func (s *search) planTrial(c candidate) {
	count, most := s.replicates(c), s.mostReplicates()
	if 2*count < most || !s.isLong() || most > s.callsLeft() || s.byPoint[key(c.x)] != nil {
		s.plan(c.x, count, false)
		return
	}
	if b := s.block; b.calls != most || s.blockSites == blockSites {
		s.block, s.blockSites = block{number: b.number + 1, firstDraw: s.Draws(most), calls: most}, 0
	}
	s.blockSites++
	s.plan(c.x, most, false)
	at := s.siteAt(c.x)
	at.block, at.inBlock = s.block, make([]tally, most)
	for i := range most {
		s.queue[len(s.queue)-most+i].inBlock = i + 1
	}
}

// sharedNoise is the correlation of an output between calls with one seed at two of the sites.
// It is 0 unless it stands clear of its own error.
func sharedNoise(sites []*site, output string) float64 {
	var products, sizes, pairs float64
	previous := map[block]*site{}
	for _, at := range sites {
		other := previous[at.block]
		previous[at.block] = at
		if at.block.number == 0 || other == nil {
			continue
		}
		var own, others, sums moments
		for i, t := range at.inBlock {
			if a, b := t[output], other.inBlock[i][output]; a.count > 0 && b.count > 0 {
				own.add(a.mean, 1)
				others.add(b.mean, 1)
				sums.add(a.mean+b.mean, 1)
			}
		}
		if size := math.Sqrt(own.squares) * math.Sqrt(others.squares); size > 0 {
			products += (sums.squares - own.squares - others.squares) / 2
			sizes, pairs = sizes+size, pairs+float64(own.count-1)
		}
	}
	if correlation := products / sizes; correlation*math.Sqrt(pairs) > sharedErrors {
		return min(correlation, mostShared)
	}
	return 0
}

package tui

import (
	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
)

// testName shows by the shape of its dot whether a test is met.
func testName(i int, test stop.Test) line {
	return canvas.Text(choose(test.Enabled, testInk(i)|themes.Bold, themes.Muted), choose(test.MetNow, "● ", "○ ")+test.Symbol())
}

func testStanding(test stop.Test, standing string) line {
	switch {
	case !test.Enabled || test.Missing != "":
		return muted(standing)
	case test.MetNow:
		return strong(standing)
	}
	return plain(standing)
}

// briefStanding leaves out when the test was first met.
func briefStanding(test stop.Test) string {
	test.FirstMet = 0
	return test.Standing()
}

// shortStanding is never much longer than "3.1× its limit".
func shortStanding(test stop.Test) string {
	if test.FirstMet > 0 && test.Ratio > 1 {
		return ratio(test.Ratio).String() + ", was met at #" + text.Count(test.FirstMet)
	}
	return test.Standing()
}

// testRows lays the first tests out with their settings, which keep their place as the standings change.
func testRows(area canvas.Area, s *monitor.Snapshot, count int) []line {
	const standingWidth = 24
	var rows [][]line
	for i, test := range s.Tests[:count] {
		var kappa, mu, off line
		if i < 4 {
			threshold := *s.Settings.Thresholds()[i]
			kappa, mu, off = muted("κ="+threshold.Kappa.String()), muted("μ="+text.Number(test.Mu, 6)), muted(choose(test.Enabled, "", "off"))
		} else if test.Enabled {
			kappa = muted("κ=" + text.Count(test.Kappa))
		}
		meaning := canvas.Text(choose(test.Enabled, themes.Plain, themes.Muted), choose(area.W < 56, "", test.Meaning()))
		rows = append(rows, []line{words(testName(i, test), meaning), testStanding(test, shortStanding(test)), kappa, mu, off})
	}
	return tabulate(area, []column{{}, {least: choose(area.W < gridWidth, 0, standingWidth), most: area.W - 8}, {}, {}, {}}, rows)[1:]
}

// testLines gives every test a row on a tall screen. On others, φ4 and φ5 share the rows of the first three.
func testLines(area canvas.Area, s *monitor.Snapshot, tall bool) []line {
	if tall {
		return testRows(area, s, len(s.Tests))
	}
	lines := testRows(area, s, choose(s.Tests[3].Enabled, 4, 3))
	var extras []line
	for i := len(lines); i < len(s.Tests); i++ {
		if test := s.Tests[i]; i < 4 || test.Enabled {
			extras = append(extras, words(testName(i, test), testStanding(test, choose(test.Enabled, briefStanding(test), choose(test.MetNow, "met, off", "off")))))
		}
	}
	if len(s.Verdict.Evidence) > 0 {
		extras = append(extras, words(accent("e"), muted("evidence"), plain(evidenceCount(s))))
	}
	if x := area.W - widest(area, extras); widest(area, lines)+2 <= x {
		for i, extra := range extras {
			lines[i] = append(area.Pad(lines[i], x), extra...)
		}
	}
	return lines
}

func testsInBrief(area canvas.Area, s *monitor.Snapshot) line {
	var full, bare []line
	for i, test := range s.Tests[:4] {
		if test.Enabled {
			full, bare = append(full, words(testName(i, test), ratio(test.Ratio))), append(bare, testName(i, test))
		}
	}
	return firstFit(area, canvas.Join("  ", full...), canvas.Join("  ", bare...))
}

// ratio is a test's statistic ÷ limit in a few cells.
func ratio(value float64) line {
	switch {
	case value <= 1:
		return strong("met")
	case value > 1e99:
		return plain("far")
	case value > 1:
		return plain(text.Number(value, choose(value < 1e5, 2, 1)) + "×")
	}
	return muted("–")
}

package parse

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"time"
	"unicode"
)

const secondsADay = 24 * 3600

// A Clock turns a log's time stamps into the seconds since its first.
type Clock struct {
	Started         bool
	origin, Elapsed float64
}

// At never goes back, and stands still for a stamp that is NaN.
func (c *Clock) At(stamp float64) float64 {
	if math.IsNaN(stamp) || math.IsInf(stamp, 0) {
		return c.Elapsed
	}
	if !c.Started {
		c.Started, c.origin = true, stamp
	}
	if stamp < secondsADay && stamp-c.origin < c.Elapsed-secondsADay/2 {
		c.origin -= secondsADay // a time of day has passed midnight
	}
	c.Elapsed = max(c.Elapsed, stamp-c.origin)
	return c.Elapsed
}

// FindStamp returns the first time stamp in text, or NaN.
func FindStamp(text []byte) float64 { return FindStampAs(text, UnknownOrder) }

// A DateOrder says how to read a date such as 01/02/2024.
type DateOrder uint8

// With UnknownOrder the date is passed over, and only the time counts.
const (
	UnknownOrder DateOrder = iota
	DayFirst
	MonthFirst
)

// FindStampAs is NaN also for a date that cannot be in that order.
func FindStampAs(text []byte, order DateOrder) float64 {
	const reach = 40
	if bytes.IndexByte(text, ':') < 0 {
		return math.NaN()
	}
	if seconds, found := namedMonthStamp(text[:min(len(text), 2*reach)]); found {
		return seconds
	}
	for i, c := range text[:min(len(text), reach)] {
		if IsDigit(c) && (i == 0 || !IsDigit(text[i-1])) {
			if seconds, length := scanStamp(text[i:], order); length > 0 {
				return seconds
			}
		}
	}
	return math.NaN()
}

// namedMonth matches 1 Mar 2026 10:00:00, 01-Mar-2026 10:00:00, March 1, 2026 10:00:00 and C's Sun Mar  1 10:00:00 2026.
var namedMonth = regexp.MustCompile(`(?i)(?:\b(\d\d?)[ -])?\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?[ -]+` +
	`(?:(\d\d?),? +)?(?:(\d{4}),? +(?:at )?)?(\d\d?:\d\d:\d\d\S*(?: [AP]M)?)(?:(?: [A-Z]{3,4})? (\d{4}))?`)

// namedMonthStamp reads a date that has the name of its month, a day and a year.
func namedMonthStamp(text []byte) (seconds float64, found bool) {
	if IsDigit(text[0]) && bytes.IndexFunc(text[:min(len(text), 4)], unicode.IsLetter) < 0 {
		return 0, false // which spares a column of plain stamps the search
	}
	match := namedMonth.FindSubmatch(text)
	if match == nil {
		return 0, false
	}
	date, err := time.Parse("2 Jan 2006", fmt.Sprintf("%s%s %s %s%s", match[1], match[3], match[2], match[4], match[6]))
	timeOfDay, length := scanStamp(match[5], UnknownOrder)
	return float64(date.Unix()) + timeOfDay, err == nil && length > 0
}

// scanStamp reads a time of day from the start of text, with or without a date before it.
func scanStamp(text []byte, order DateOrder) (seconds float64, length int) {
	rest := text
	if date, size := scanTriple(rest, "-/."); size > 0 && size < len(rest) && bytes.IndexByte([]byte(" T_"), rest[size]) >= 0 {
		switch {
		case date[0] > 1900:
			seconds = unixDay(date[0], date[1], date[2])
		case date[2] <= 1900:
		case Contains(rest[:size], "."), order == DayFirst:
			seconds = unixDay(date[2], date[1], date[0])
		case order == MonthFirst:
			seconds = unixDay(date[2], date[0], date[1])
		}
		rest = rest[size+1:]
	}
	hms, size := scanTriple(rest, ":")
	if size < len("0:00:00") || hms[0] > 24 || hms[1] > 59 || hms[2] > 60 {
		return 0, 0
	}
	fraction, rest := scanFraction(rest[size:])
	offset, rest := scanZone(rest, hms[0])
	return seconds + float64(hms[0]*3600+hms[1]*60+hms[2]+offset) + fraction, len(text) - len(rest)
}

func unixDay(year, month, day int) float64 {
	if month > 12 {
		return math.NaN()
	}
	return float64(time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Unix())
}

// scanTriple reads three short whole numbers with one of the separators between them.
func scanTriple(text []byte, separators string) (values [3]int, length int) {
	for k := range values {
		if k > 0 {
			if length == len(text) || bytes.IndexByte([]byte(separators), text[length]) < 0 {
				return values, 0
			}
			length++
		}
		start := length
		for ; length < len(text) && IsDigit(text[length]); length++ {
			values[k] = values[k]*10 + int(text[length]-'0')
		}
		if length == start || length-start > 4 {
			return values, 0
		}
	}
	return values, length
}

// scanFraction reads the fraction of a second. After a comma, which could also end a cell,
// it takes only the three digits that Python's logging writes.
func scanFraction(text []byte) (fraction float64, rest []byte) {
	if len(text) < 2 || text[0] != '.' && text[0] != ',' {
		return 0, text
	}
	end, unit := 1, 1.0
	for ; end < len(text) && IsDigit(text[end]); end++ {
		unit /= 10
		fraction += unit * float64(text[end]-'0')
	}
	if end == 1 || text[0] == ',' && (end != 4 || end < len(text) && bytes.IndexByte([]byte(" \t]:"), text[end]) < 0) {
		return 0, text
	}
	return fraction, text[end:]
}

// scanZone reads Z, +01:00, -0500, AM or PM, and returns the seconds to add.
func scanZone(text []byte, hour int) (offset int, rest []byte) {
	switch {
	case bytes.HasPrefix(text, []byte("Z")):
		return 0, text[1:]
	case bytes.HasPrefix(text, []byte(" AM")):
		return (hour%12 - hour) * 3600, text[3:]
	case bytes.HasPrefix(text, []byte(" PM")):
		return (hour%12 + 12 - hour) * 3600, text[3:]
	case len(text) < len("+0100") || text[0] != '+' && text[0] != '-':
		return 0, text
	}
	for _, layout := range []string{"-07:00", "-0700"} {
		if zone, err := time.Parse(layout, string(text[:min(len(text), len(layout))])); err == nil {
			_, east := zone.Zone()
			return -east, text[len(layout):]
		}
	}
	return 0, text
}

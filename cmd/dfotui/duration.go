package main

import (
	"errors"
	"regexp"
	"strconv"
	"time"
)

var (
	// clockTime is as Slurm and PBS write a time limit. Two parts are refused, since they mean minutes to one and hours to others.
	clockTime   = regexp.MustCompile(`^(?:(\d+)-)?(\d+):(\d\d):(\d\d)$`)
	leadingDays = regexp.MustCompile(`^(\d*\.?\d+)d(.*)$`)
)

// secondsFlag takes 90s, 1h30m, 2d, 1-12:00:00, or a plain number of seconds.
func secondsFlag(seconds *float64) parsedFlag {
	return parsedFlag{"DURATION", func(text string) error {
		if _, err := strconv.ParseFloat(text, 64); err == nil {
			text += "s"
		}
		var days float64
		if parts := leadingDays.FindStringSubmatch(clockTime.ReplaceAllString(text, "0${1}d${2}h${3}m${4}s")); parts != nil {
			days, _ = strconv.ParseFloat(parts[1], 64)
			text = "0s" + parts[2]
		}
		duration, err := time.ParseDuration(text)
		if err != nil || duration < 0 || days > 10_000 {
			return errors.New("give a time such as 90s, 1h30m, 2d or 01:30:00")
		}
		*seconds = days*24*60*60 + duration.Seconds()
		return nil
	}}
}

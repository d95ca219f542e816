package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/trace"
)

type ctlFlags struct {
	settings trace.Settings
	limits   control.Limits
	wait     float64
	json     bool
}

func newCtlCommand() *cobra.Command {
	flags := ctlFlags{wait: 45}
	command := &cobra.Command{
		Use:   "ctl TRACE pause|continue|stop|kill|set|note|probe|status [WORD...]",
		Short: "Control a run from a script",
		Long: `Send a command to a run, from any host that shares its file system, and return once the
runner has acknowledged it in the trace.

  pause, continue   hold back new calls, or let them go again
  stop [WHY]        let the calls in flight finish, then end; print the recommended point
  kill [WHY]        end them now; resume repeats them
  set KEY=VALUE...  change budget, workers, max-time or async; or phi1 to phi4, noise-abs,
                    noise-rel, auto-stop, worth, horizon, target or require
  note TEXT         add a note to the trace
  probe             measure the noise at the best point
  status            print what the runner is doing, and the verdict`,
		Example: `  dfotui ctl wing.jsonl status
  dfotui ctl wing.jsonl set phi1=30n,0.01 auto-stop=verdict
  dfotui ctl wing.jsonl set budget=2000 workers=16 async=true
  dfotui ctl wing.jsonl set require='stress<=180'
  dfotui ctl wing.jsonl stop "good enough for the report"`,
		Args: atLeast(2),
		RunE: func(command *cobra.Command, args []string) error {
			ctx, cancel := context.WithTimeout(command.Context(), time.Duration(flags.wait*float64(time.Second)))
			defer cancel()
			if args[1] == "status" {
				return printStatus(ctx, args[0], flags.json)
			}
			order, err := flags.command(command, trace.EventKind(args[1]), args[2:])
			if err != nil {
				return usage(err)
			}
			return sendCommand(ctx, args[0], order)
		},
	}
	command.Flags().Var(secondsFlag(&flags.wait), "wait", "fail if the runner has not answered by then (default 45s)")
	command.Flags().BoolVar(&flags.json, "json", false, "print the status as JSON")
	addSettingsFlags(command, &flags.settings)
	addAutoStopFlag(command, &flags.settings)
	return command
}

func (f *ctlFlags) command(command *cobra.Command, kind trace.EventKind, words []string) (control.Command, error) {
	order := control.Command{Kind: kind, Text: strings.Join(words, " ")}
	switch kind {
	case trace.EventSet:
		for _, word := range words {
			if err := f.setByName(command, word); err != nil {
				return order, err
			}
		}
		order.Text = ""
		if f.settings != (trace.Settings{}) {
			order.Settings = &f.settings
		}
		if f.limits != (control.Limits{}) {
			order.Limits = &f.limits
		}
		if order.Settings == nil && order.Limits == nil {
			return order, errors.New("set needs something to change, as in: set phi1=30n,0.01")
		}
		return order, nil
	case trace.EventNote:
		if len(words) == 0 {
			return order, errors.New("note needs a text")
		}
	case trace.EventPause, trace.EventContinue, trace.EventStop, trace.EventKill, trace.EventProbe:
	case trace.EventResume:
		return order, errors.New("a paused run goes on with continue, and an ended one with `dfotui resume`")
	default:
		return order, fmt.Errorf("%q is not a command; use pause, continue, stop, kill, set, note, probe or status", kind)
	}
	if f.settings != (trace.Settings{}) {
		return order, fmt.Errorf("%s takes no thresholds; change them with set", kind)
	}
	return order, nil
}

// setByName reads KEY=VALUE as the flag of that name would.
func (f *ctlFlags) setByName(command *cobra.Command, word string) error {
	key, value, found := strings.Cut(word, "=")
	if word == "noise=auto" {
		key = "noise-abs"
	}
	limits := map[string]func(string) error{
		"budget": func(text string) error {
			f.limits.Budget = new(0)
			return countFlag(f.limits.Budget, 0, math.MaxInt32).Set(text)
		},
		"workers":  countFlag(&f.limits.Workers, 1, maxWorkers).Set,
		"max-time": func(text string) error { f.limits.MaxTime = new(0.0); return secondsFlag(f.limits.MaxTime).Set(text) },
		"async":    f.setAsync,
	}
	switch set := limits[key]; {
	case found && set != nil:
		if err := set(value); err != nil {
			return fmt.Errorf("%s cannot be %q: %w", key, value, err)
		}
		return nil
	case !found || command.Flags().Lookup(key) == nil || slices.Contains([]string{"wait", "json", "help"}, key):
		return fmt.Errorf("%q is not a setting; give budget, workers, max-time, async, phi1 to phi4, noise-abs, noise-rel, auto-stop, worth, horizon, target or require, as in budget=500", word)
	}
	return command.Flags().Set(key, value)
}

func (f *ctlFlags) setAsync(text string) error {
	switch strings.ToLower(text) {
	case "true", "on", "yes", "1":
		f.limits.Async = new(true)
	case "false", "off", "no", "0":
		f.limits.Async = new(false)
	default:
		return errors.New("give true or false")
	}
	return nil
}

func sendCommand(ctx context.Context, path string, order control.Command) error {
	client := control.Dial(path)
	if client.Status().State == control.NoRunner {
		if supervisor := supervisorOf(path); supervisor != "" {
			return fmt.Errorf("%s is the optimizer's log; give ctl the trace that follows it, %s", path, supervisor)
		}
		if s, err := loadTrace(path); err != nil {
			return err
		} else if s.End != nil && s.Header != nil && s.Header.Watched != nil {
			return fmt.Errorf("%s: the run has ended (%s)", path, s.End.Reason)
		} else if s.End != nil {
			return fmt.Errorf("%s: the run has ended (%s); `dfotui resume` carries it on", path, s.End.Reason)
		}
	}
	before := client.Status()
	if order.Kind == trace.EventPause {
		warnIfAny(before.PauseCaveat)
	}
	if err := client.Do(ctx, order); err != nil {
		return err
	}
	switch order.Kind {
	case trace.EventStop:
		warnIfAny(before.StopCaveat)
		return printEnding(ctx, client, path, time.Second)
	case trace.EventKill:
		return printEnding(ctx, client, path, time.Minute)
	}
	return nil
}

// supervisorOf finds the live trace, in this folder, that follows a log.
func supervisorOf(log string) string {
	log, _ = trace.Locate(log)
	file, _ := os.Stat(log)
	for _, path := range control.Runs(".") {
		if !control.Dial(path).Status().State.Live() {
			continue
		}
		if s, err := loadTrace(path); err == nil && s.Header != nil && s.Header.Watched != nil {
			if followed, err := os.Stat(s.Header.Watched.Log); err == nil && os.SameFile(file, followed) || isURL(log) && s.Header.Watched.Log == log {
				return path
			}
		}
	}
	return ""
}

func warnIfAny(caveat string) {
	if caveat != "" {
		warn(caveat)
	}
}

// printEnding gives the run a while to end, so that the point it prints is most often the final one.
func printEnding(ctx context.Context, client *control.Client, path string, patience time.Duration) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	client.AwaitEnd(ctx)
	s, err := loadTrace(path)
	if err != nil {
		return err
	}
	printSummary(os.Stdout, path, s)
	if s.End == nil {
		tell("the run is still stopping; " + text.Shell("dfotui", "ctl", path, "kill") + " ends it now")
	}
	return nil
}

func loadTrace(path string) (*monitor.Snapshot, error) {
	return monitor.Load(path, trace.ReadOptions{}, monitor.Options{})
}

// statusReport is the report, with the state of the runner before it.
type statusReport struct {
	State    string  `json:"state"`
	Host     string  `json:"host,omitempty"`
	PID      int     `json:"pid,omitempty"`
	InFlight int     `json:"in_flight"`
	Waiting  float64 `json:"waiting"`
	Notice   string  `json:"notice,omitempty"`
	// These are left out unless a live runner has workers.
	Workers []control.Worker `json:"workers,omitempty"`
	Busy    float64          `json:"busy,omitempty"`
	// Dropouts are the hosts that get no calls for now.
	Dropouts []control.Dropout `json:"dropouts,omitempty"`
	monitor.Report
}

func printStatus(ctx context.Context, path string, asJSON bool) error {
	status := control.Dial(path).Settled(ctx)
	s, err := loadTrace(path)
	if err != nil {
		return err
	}
	report := statusReport{State: string(status.State), Host: status.Host, PID: status.PID, InFlight: status.InFlight, Waiting: status.Waiting, Report: s.Report(path)}
	switch {
	case status.State.Live():
		report.Workers, report.Busy, report.Notice = status.Workers, status.Busy, status.Notice
		report.Dropouts = status.Dropouts
	case s.End != nil:
		report.State = "ended"
	case s.Header != nil && (s.Header.Solver != "" || s.Header.Watched != nil):
		report.State, report.InFlight, report.Waiting = string(control.Dead), 0, 0
	}
	if asJSON {
		return json.NewEncoder(os.Stdout).Encode(report)
	}
	state := report.State
	if report.PID != 0 {
		state += fmt.Sprintf(", process %d on %s", report.PID, report.Host)
	}
	if report.InFlight > 0 {
		state += fmt.Sprintf(", %s in flight, the oldest for %s", text.Plural(report.InFlight, "call"), text.Seconds(report.Waiting))
	}
	if report.Notice != "" {
		state += "; " + report.Notice
	}
	printFact(os.Stdout, "state", state)
	if status.Limits != nil && status.State.Live() {
		printFact(os.Stdout, "limits", status.Limits.String())
	}
	if len(report.Workers) > 1 {
		printFact(os.Stdout, "workers", fmt.Sprintf("%.0f%% busy", 100*report.Busy))
	}
	for _, dropout := range report.Dropouts {
		printFact(os.Stdout, "host out", dropout.Host+": "+dropout.Reason)
	}
	printSummary(os.Stdout, path, s)
	return nil
}

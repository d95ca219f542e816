package drive

import (
	"cmp"
	"fmt"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/internal/journal"
	"dfotui/internal/text"
	"dfotui/trace"
)

const (
	// leastBusy is the share of their time that workers must be busy for, or the user is told.
	leastBusy = 0.7
	// They are not judged by the first design, nor by a run too short to matter.
	leastRounds, leastCalls, leastSeconds = 3, 30, 2
)

// WhyNotAsync says why the run cannot give each worker its next point at once. It is empty if it can.
func (d *Driver) WhyNotAsync() string {
	switch {
	case d.Objective.builtIn != nil:
		return "a built-in problem takes no time, so it has no workers to keep busy"
	case !d.CanAsync:
		return fmt.Sprintf("solver %s needs a whole batch of values before it can choose more points", d.Header.Solver)
	}
	return ""
}

// BatchFor is the batch that goes with a number of workers: one that the user chose stays, and any other grows with them.
func (d *Driver) BatchFor(workers int) int {
	if d.fixedBatch {
		return d.firstBatch
	}
	return max(d.firstBatch, workers)
}

// SetLimits implements journal.Limited.
func (d *Driver) SetLimits(event *trace.Event, change control.Limits) {
	if why := d.WhyNotAsync(); why != "" && change.Async != nil && *change.Async {
		journal.Refuse(event, why)
		d.journal.Write(event)
		return
	}
	if change.Workers > 1 && SharesOutputFile(d.Header.Simulator) {
		journal.Refuse(event, "several calls would write the same --output-file; stop the run, and resume it with --workers, which gives each a folder")
		d.journal.Write(event)
		return
	}
	if d.refuses(event) {
		return
	}
	d.mu.Lock()
	setup := d.setup
	setup.Workers = cmp.Or(change.Workers, setup.Workers)
	setup.MaxTime, setup.Async = *cmp.Or(change.MaxTime, &setup.MaxTime), *cmp.Or(change.Async, &setup.Async)
	rearranged := setup.Workers != d.setup.Workers || setup.Async != d.setup.Async
	if setup != d.setup {
		event.Setup = &setup
	}
	d.setup = setup
	d.mu.Unlock()

	event.Budget, event.Text = change.Budget, change.String()
	if change.Workers > 0 {
		event.Batch = d.BatchFor(change.Workers)
	}
	if rearranged && d.pool != nil {
		d.pool.resize(max(1, setup.Workers))
		d.warnedOfIdling.Store(false)
	}
	d.Obey(event)
	d.WarnOfFixedBatch(change.Workers, setup.Async)
	d.startTimer()
}

// WarnOfFixedBatch says so if the batch that the user chose leaves new workers with little to do.
func (d *Driver) WarnOfFixedBatch(workers int, async bool) {
	if batch := d.BatchFor(workers); batch < workers && !async {
		d.journal.Warn(fmt.Sprintf("the run keeps to its --batch of %d, so some of the %d workers may idle", batch, workers))
	}
}

func (d *Driver) currentSetup() trace.Setup {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.setup
}

// startTimer ends the run at its time limit, in place of any earlier one.
func (d *Driver) startTimer() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.stopTimer()
	if limit := d.setup.MaxTime; limit > 0 {
		d.stopTimer = time.AfterFunc(time.Duration(limit*float64(time.Second))-time.Since(d.began), func() {
			d.scheduler.close(trace.End{Reason: trace.EndMaxTime, Text: "the time limit of " + text.Seconds(limit) + " has passed"})
		}).Stop
	}
}

// considerIdling warns once that the workers are wasted, and names the remedy.
func (d *Driver) considerIdling() {
	if d.scheduler.draining() {
		return
	}
	setup, use := d.currentSetup(), d.pool.usage()
	judged := setup.Workers > 1 && use.calls >= max(leastCalls, leastRounds*setup.Workers) && use.seconds >= leastSeconds
	if !judged || use.busyShare() >= leastBusy || d.Header.Solver == NoiseProbe || d.warnedOfIdling.Swap(true) {
		return
	}
	ctl := text.Shell("dfotui", "ctl", d.journal.Path, "set")
	remedy := "--async gives each its next point at once: " + ctl + " async=true"
	fewer := fmt.Sprintf("%s workers=%d", ctl, max(1, int(use.busyShare()*float64(setup.Workers)/leastBusy)))
	switch {
	case setup.Async:
		remedy = "the solver cannot feed so many, so use fewer: " + fewer
	case !d.CanAsync:
		remedy = d.WhyNotAsync() + ", so use --solver auto with --async, or fewer workers: " + fewer
	}
	d.journal.Warn(fmt.Sprintf("the %d workers idle %.0f%% of the time; %s", setup.Workers, 100*(1-use.busyShare()), remedy))
}

// SharesOutputFile reports whether all calls leave their reply in one file, so that only one can run at a time.
func SharesOutputFile(simulator *trace.Simulator) bool {
	return simulator != nil && simulator.OutputFile != "" && simulator.Scratch == ""
}

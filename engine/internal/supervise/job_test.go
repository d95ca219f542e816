package supervise

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// The test cluster's Slurm shows few of these states, so stand-ins for squeue and scancel do.
func TestStopCancelsAJobInEveryStateOfTheQueue(t *testing.T) {
	bin := t.TempDir()
	t.Setenv("PATH", bin+":"+os.Getenv("PATH"))
	for name, script := range map[string]string{
		"squeue":  `echo "7|7|$STATE|` + strconv.Itoa(os.Getuid()) + `|1|1|job requeued in held state|/"`,
		"scancel": `echo "$STATE" >> "$0.asked"`,
	} {
		if err := os.WriteFile(filepath.Join(bin, name), []byte("#!/bin/sh\n"+script), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	for state, queued := range map[string]bool{
		"PENDING": true, "REQUEUE_HOLD": true, "REQUEUED": true, "SPECIAL_EXIT": true, "RESV_DEL_HOLD": true,
		"RUNNING": false, "RESIZING": false,
	} {
		t.Setenv("STATE", state)
		j, err := findJob("7")
		if err != nil {
			t.Fatal(err)
		}
		ended, err := j.CancelIfWaiting()
		asked, _ := os.ReadFile(filepath.Join(bin, "scancel.asked"))
		if cancelled := strings.Contains(string(asked), state+"\n"); err != nil || ended != queued || cancelled != queued {
			t.Errorf("a job that is %s has ended: %t, and was cancelled: %t; %v", state, ended, cancelled, err)
		}
	}
}

package control

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"sync"
	"time"

	"dfotui/internal/proc"
	"dfotui/trace"
)

const pollEvery = 20 * time.Millisecond

var ownSpace = sync.OnceValue(proc.Space)

// Client is the outside of a control folder. It is safe for concurrent use.
type Client struct {
	trace string

	mu         sync.Mutex
	generation int
	holder     holder
	pulse      string    // changes whenever the runner shows life
	since      time.Time // when it was first seen as it is now
	moved      bool      // it has been seen to change
}

// Dial returns a client for the run of a trace, which need not have begun.
func Dial(tracePath string) *Client { return &Client{trace: tracePath} }

// Status looks at the runner. On its own host its process tells at once whether it lives.
// From another, that takes several looks: it lives while its counter moves.
func (c *Client) Status() Status {
	c.mu.Lock()
	defer c.mu.Unlock()
	folder := folderOf(c.trace)
	info, err := os.Lstat(folder)
	if err == nil {
		c.generation, err = newestLease(folder)
	}
	switch {
	case info != nil && c.isImpostor(info):
		// A live runner takes the name back within a second.
		c.holder, c.generation = holder{}, 0
		refusal := folder + " has been replaced by another user; if it stays so, stop the runner with SIGUSR1, and resume"
		return Status{Activity: Activity{State: c.byPulse("impostor", Checking)}, Refusal: refusal}
	case info != nil && errors.Is(err, fs.ErrPermission):
		// The folder's time stamp is all that another user can see move.
		return Status{Activity: Activity{State: c.byPulse(info.ModTime().String(), Running)}, Refusal: notOwner}
	case err != nil || c.generation == 0:
		c.holder, c.generation, c.pulse = holder{}, 0, ""
		return Status{Activity: Activity{State: NoRunner}, Refusal: "no runner holds this file; attach with --pid or --slurm-job, or start the optimizer under `dfotui watch`"}
	}
	if h, err := readLease(leasePath(folder, c.generation)); err == nil {
		c.holder = h
	}
	status := Status{Activity: c.holder.Activity, Host: c.holder.Host, PID: c.holder.Process.PID}
	if c.holder.Space != ownSpace() {
		status.State = c.byPulse(fmt.Sprint(c.holder.Incarnation, c.holder.Counter), status.State)
	} else if !c.holder.Process.Alive() {
		status.State = Dead
	}
	if !proc.OwnFile(info) {
		status.Refusal = notOwner
	} else if status.State == Dead {
		status.Refusal = "the runner has died; if dfotui drove the run, `dfotui resume` carries it on"
	}
	return status
}

const notOwner = "only the run's owner can control it"

// isImpostor reports whether the trace is this user's, and what has its folder's name is another's.
func (c *Client) isImpostor(folder fs.FileInfo) bool {
	if proc.OwnFile(folder) || ownerOf(folder) == 0 { // root may carry anyone's run on
		return false
	}
	file, err := os.Stat(c.trace)
	return err == nil && proc.OwnFile(file)
}

func (c *Client) byPulse(pulse string, alive State) State {
	if pulse != c.pulse {
		c.pulse, c.since, c.moved = pulse, time.Now(), c.pulse != ""
	}
	switch {
	case time.Since(c.since) > deadAfter:
		return Dead
	case !c.moved:
		return Checking
	}
	return alive
}

// Settled is Status, once it is no longer Checking or the context has ended.
func (c *Client) Settled(ctx context.Context) Status {
	for {
		if status := c.Status(); status.State != Checking || !sleep(ctx, 5*pollEvery) {
			return status
		}
	}
}

// AwaitEnd returns when no runner holds the run, or the context has ended.
func (c *Client) AwaitEnd(ctx context.Context) {
	for c.Status().State.Live() && sleep(ctx, pollEvery) {
	}
}

// Send leaves a command for the present runner, and returns its id.
func (c *Client) Send(command Command) (id string, err error) {
	if status := c.Status(); status.Refusal != "" {
		return "", fmt.Errorf("%s: %s", c.trace, status.Refusal)
	}
	c.mu.Lock()
	command.Incarnation = c.holder.Incarnation
	c.mu.Unlock()
	// The time only keeps one sender's commands in order.
	command.ID = strconv.FormatInt(time.Now().UnixNano(), 36) + rand.Text()[:6]
	command.Who = WhoAmI()
	content, err := json.Marshal(command)
	if err != nil {
		return "", err
	}
	if len(content) > maxCommandBytes {
		return "", fmt.Errorf("%s: a command may hold %d bytes; shorten the text", c.trace, maxCommandBytes)
	}
	draft := filepath.Join(folderOf(c.trace), "draft."+command.ID)
	if err = os.WriteFile(draft, content, 0o600); err == nil {
		err = os.Rename(draft, c.commandPath(command.ID))
	}
	if err != nil {
		os.Remove(draft)
		return "", fmt.Errorf("%s: sending %s: %w", c.trace, command.Kind, err)
	}
	return command.ID, nil
}

func (c *Client) commandPath(id string) string {
	return filepath.Join(folderOf(c.trace), commandPrefix+id)
}

// Do sends a command and waits until the trace acknowledges it. If the context
// ends first, the command is withdrawn, so that it cannot act later.
func (c *Client) Do(ctx context.Context, command Command) error {
	before, err := os.Stat(c.trace)
	if err != nil {
		return err
	}
	id, err := c.Send(command)
	if err != nil {
		return err
	}
	for offset := before.Size(); ; {
		// The state is read first, so that an acknowledgement just before the end is seen.
		live := c.Status().State.Live()
		var answer *trace.Event
		if answer, offset = c.find(id, offset); answer != nil && answer.Kind == command.Kind {
			return nil
		} else if answer != nil {
			return fmt.Errorf("%s: %s", c.trace, answer.Text)
		}
		if !live {
			return fmt.Errorf("%s: the run ended before it took the command", c.trace)
		}
		if !sleep(ctx, pollEvery) {
			if os.Remove(c.commandPath(id)) != nil {
				return fmt.Errorf("%s: the runner took the command but has not acknowledged it; see `dfotui report` for its warnings", c.trace)
			}
			return fmt.Errorf("%s: the runner did not answer in time, and the command was withdrawn; check `dfotui ctl TRACE status`, or raise --wait", c.trace)
		}
	}
}

// find looks for an acknowledgement from offset on, and returns where to look next.
func (c *Client) find(id string, offset int64) (*trace.Event, int64) {
	file, err := os.Open(c.trace)
	if err != nil {
		return nil, offset
	}
	defer file.Close()
	added, _ := io.ReadAll(io.NewSectionReader(file, offset, 1<<62))
	added = added[:bytes.LastIndexByte(added, '\n')+1]
	for line := range bytes.Lines(added) {
		var event trace.Event
		if bytes.Contains(line, []byte(id)) && json.Unmarshal(line, &event) == nil && event.Command == id {
			return &event, offset
		}
	}
	return nil, offset + int64(len(added))
}

// WhoAmI names this user and host, as a trace records them.
func WhoAmI() string {
	name := os.Getenv("USER")
	if account, err := user.Current(); err == nil {
		name = account.Username
	}
	host, _ := os.Hostname()
	return name + "@" + host
}

// sleep reports whether the whole time passed.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

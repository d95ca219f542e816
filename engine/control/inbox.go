package control

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

const maxCommandBytes = 1 << 16

// Commands takes the waiting commands, oldest first. It gives a warning for each that it
// ignored: one that another user could have written, or that was meant for an earlier runner.
// It also warns if someone has tampered with the folder. Only one goroutine may call it.
func (l *Lease) Commands() (commands []Command, warnings []string) {
	if l.Held() != nil {
		return nil, nil
	}
	l.mu.Lock()
	warnings, l.warnings = l.warnings, nil
	l.mu.Unlock()
	if folder, err := os.Lstat(l.folder); err != nil || !l.owns(folder) {
		return nil, warnings
	}
	entries, _ := os.ReadDir(l.folder)
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), commandPrefix) || l.ignored[entry.Name()] {
			continue
		}
		path := filepath.Join(l.folder, entry.Name())
		command, err := l.readCommand(path)
		// Removal decides between the runner and a sender that is withdrawing the command.
		removal := os.Remove(path)
		switch {
		case errors.Is(removal, os.ErrNotExist):
			continue
		case removal != nil:
			l.ignored[entry.Name()] = true
		}
		if err != nil {
			warnings = append(warnings, "ignored a command: "+err.Error())
		} else {
			commands = append(commands, command)
		}
	}
	return commands, warnings
}

func (l *Lease) readCommand(path string) (command Command, err error) {
	folder, err := os.Lstat(l.folder)
	if err != nil {
		return command, err
	}
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NOFOLLOW|syscall.O_NONBLOCK, 0)
	if err != nil {
		return command, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return command, err
	}
	if err := errors.Join(private(folder), private(info)); err != nil {
		return command, err
	}
	if err := json.NewDecoder(io.LimitReader(file, maxCommandBytes)).Decode(&command); err != nil {
		return command, fmt.Errorf("%s: %w", info.Name(), err)
	}
	if command.Incarnation != l.holder.Incarnation {
		return command, fmt.Errorf("the %s from %s was meant for an earlier runner", command.Kind, command.Who)
	}
	return command, nil
}

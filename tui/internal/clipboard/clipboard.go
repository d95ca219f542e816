// Package clipboard sends text to the user's own clipboard with OSC 52, which reaches it through SSH.
// No terminal reports whether it took the text, so the screen says "sent" and never "copied".
package clipboard

import (
	"context"
	"os"
	"os/exec"
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"
	uv "github.com/charmbracelet/ultraviolet"
	"github.com/charmbracelet/x/ansi"
)

// SendMsg asks for its text to be put on the clipboard.
type SendMsg string

// Send returns the command that asks for that.
func Send(text string) tea.Cmd { return func() tea.Msg { return SendMsg(text) } }

// Model knows what stands between the program and the terminal.
type Model struct{ inScreen bool }

// Init asks a terminal that may be GNU screen what it is. The environment cannot tell:
// tmux may also call itself "screen", and SSH passes on nothing but TERM.
func (*Model) Init() tea.Cmd {
	if os.Getenv("STY") == "" && !strings.HasPrefix(os.Getenv("TERM"), "screen") {
		return nil
	}
	return tea.Raw(ansi.RequestSecondaryDeviceAttributes)
}

// Update takes the terminal's answer, and the text to send.
func (m *Model) Update(msg tea.Msg) tea.Cmd {
	const gnuScreen = 'S' // its terminal type
	switch msg := msg.(type) {
	case uv.SecondaryDeviceAttributesEvent:
		m.inScreen = len(msg) > 0 && msg[0] == gnuScreen
	case SendMsg:
		return m.send(string(msg))
	}
	return nil
}

func (m *Model) send(text string) tea.Cmd {
	// GNU screen drops OSC 52, but passes on what is wrapped for it, in pieces that fit its buffer: 256 bytes before 2014.
	const piece = 240
	switch {
	case m.inScreen:
		return tea.Raw(ansi.ScreenPassthrough(ansi.SetSystemClipboard(text), piece))
	case os.Getenv("TMUX") != "":
		return tea.Batch(tea.SetClipboard(text), func() tea.Msg { loadIntoTmux(text); return nil })
	}
	return tea.SetClipboard(text)
}

// loadIntoTmux has tmux send the text itself, since by default it ignores OSC 52 from a program.
func loadIntoTmux(text string) {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	command := exec.CommandContext(ctx, "tmux", "load-buffer", "-w", "-")
	command.Stdin = strings.NewReader(text)
	_ = command.Run() // a tmux before 3.2 has no -w, and OSC 52 is all that is left to try
}

package tui

import (
	"charm.land/bubbles/v2/key"
	"charm.land/bubbles/v2/textinput"
	tea "charm.land/bubbletea/v2"

	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
)

const maxFieldLength = 1000

// field is a line of text being typed. Bubbles edits it; it is drawn here, in the canvas's inks.
type field struct {
	input textinput.Model
	// selected means that typing replaces the whole text.
	selected bool
}

func newField(value string) *field {
	f := &field{input: textinput.New()}
	f.input.CharLimit = maxFieldLength
	f.input.KeyMap.Paste = key.Binding{} // that would be the clipboard of the wrong machine
	f.input.Focus()
	f.input.SetValue(value)
	return f
}

func (f *field) text() string { return f.input.Value() }

func (f *field) insert(typed string) {
	if f.selected {
		f.input.Reset()
	}
	f.edit(tea.PasteMsg{Content: text.Clean(typed)})
}

// edit takes the usual keys of a line editor.
func (f *field) edit(msg tea.Msg) {
	f.selected = false
	f.input, _ = f.input.Update(msg) // the command would only blink its own cursor
}

// view shows the field with the focus: the part round the cursor, if it is longer than the width.
func (f *field) view(area canvas.Area, width int) line {
	const marked = themes.Accent | themes.Inverse
	if f.selected && f.text() != "" {
		return shorten(area, canvas.Text(marked, f.text()), width)
	}
	runes, at := []rune(f.text()+" "), f.input.Position()
	from, to := max(at-max(width, 0), 0), min(at+1+max(width, 0), len(runes))
	for to > at+1 && area.Width(plain(string(runes[from:to]))) > width {
		to--
	}
	for from < at && area.Width(plain(string(runes[from:to]))) > width {
		from++
	}
	return line{{Text: string(runes[from:at]), Ink: themes.Accent}, {Text: string(runes[at]), Ink: marked}, {Text: string(runes[at+1 : to]), Ink: themes.Accent}}
}

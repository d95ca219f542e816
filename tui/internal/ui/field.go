package ui

import (
	"charm.land/bubbles/v2/key"
	"charm.land/bubbles/v2/textinput"
	tea "charm.land/bubbletea/v2"

	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
)

// mostTyped is how much can be added to a field's first text.
const mostTyped = 1000

// Field is a line of text being typed. Bubbles edits it; it is drawn here, in the canvas's styles.
type Field struct {
	input textinput.Model
	// Selected means that typing replaces the whole text.
	Selected bool
}

// NewField returns a field that holds the value.
func NewField(value string) *Field {
	f := &Field{input: textinput.New()}
	f.input.CharLimit = len(value) + mostTyped
	f.input.KeyMap.Paste = key.Binding{} // that would be the clipboard of the wrong machine
	f.input.Focus()
	f.input.SetValue(value)
	return f
}

// Text is what has been typed.
func (f *Field) Text() string { return f.input.Value() }

// Edit takes the usual keys of a line editor, and pasted text.
func (f *Field) Edit(msg tea.Msg) {
	if press, ok := msg.(tea.KeyPressMsg); ok && press.Text != "" {
		msg = tea.PasteMsg{Content: press.Text}
	}
	if typed, ok := msg.(tea.PasteMsg); ok {
		if f.Selected {
			f.input.Reset()
		}
		msg = tea.PasteMsg{Content: text.Clean(typed.Content)}
	}
	f.Selected = false
	f.input, _ = f.input.Update(msg) // the command would only blink its own cursor
}

// View shows the field with the focus: the part round the cursor, if it is longer than the width.
func (f *Field) View(area canvas.Area, width int) Line {
	const marked = themes.Accent | themes.Inverse
	if f.Selected && f.Text() != "" {
		return Shorten(area, canvas.Text(marked, f.Text()), width)
	}
	runes, at := []rune(f.Text()+" "), f.input.Position()
	from, to := max(at-max(width, 0), 0), min(at+1+max(width, 0), len(runes))
	for to > at+1 && area.Width(Plain(string(runes[from:to]))) > width {
		to--
	}
	for from < at && area.Width(Plain(string(runes[from:to]))) > width {
		from++
	}
	return Line{{Text: string(runes[from:at]), Style: themes.Accent}, {Text: string(runes[at]), Style: marked}, {Text: string(runes[at+1 : to]), Style: themes.Accent}}
}

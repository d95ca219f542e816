package tui

import (
	"unicode/utf8"

	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
)

const maxFieldBytes = 1000

// field is a line of text being typed.
type field struct {
	text string
	// selected means that the next key replaces the whole text.
	selected bool
}

func (f *field) insert(typed string) {
	if f.selected {
		*f = field{}
	}
	if typed = text.Clean(typed); len(f.text)+len(typed) <= maxFieldBytes {
		f.text += typed
	}
}

func (f *field) backspace() {
	_, size := utf8.DecodeLastRuneInString(f.text)
	*f = field{text: f.text[:len(f.text)-size]}
}

// view shows the field with the focus: its end, if it is longer than the width.
func (f *field) view(area canvas.Area, width int) line {
	shown := []rune(f.text)
	shown = shown[max(len(shown)-max(width, 0), 0):]
	for len(shown) > 0 && area.Width(plain(string(shown))) >= width {
		shown = shown[1:]
	}
	if f.selected && len(shown) > 0 {
		return canvas.Text(themes.Accent|themes.Inverse, string(shown))
	}
	return append(accent(string(shown)), canvas.Span{Text: " ", Ink: themes.Accent | themes.Inverse})
}

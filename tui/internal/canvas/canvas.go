// Package canvas is the grid of cells that every frame is drawn on. All text enters
// through it, so this is where it is cleaned, spelled in ASCII, measured and clipped.
package canvas

import (
	"strings"
	"unicode/utf8"

	"dfotui/themes"
)

// cell is one place on the screen. The second half of a wide character has the rune covered.
type cell struct {
	r     rune
	style themes.Style
	marks string // combining marks that follow r
}

const covered = -1

type grid struct {
	cells []cell
	width int
	ascii bool
}

// Area is a rectangle of a frame. Drawing outside it does nothing.
type Area struct {
	W, H int
	x, y int
	grid *grid
}

// New returns a blank frame. With ascii set, nothing else is ever written to it.
func New(width, height int, ascii bool) Area {
	width, height = max(width, 0), max(height, 0)
	return Area{W: width, H: height, grid: &grid{make([]cell, width*height), width, ascii}}
}

// Sub is the part of a that lies within the given rectangle.
func (a Area) Sub(x, y, width, height int) Area {
	x, y = min(max(x, 0), a.W), min(max(y, 0), a.H)
	return Area{W: max(min(width, a.W-x), 0), H: max(min(height, a.H-y), 0), x: a.x + x, y: a.y + y, grid: a.grid}
}

// Above cuts a into its first rows and the rest.
func (a Area) Above(rows int) (top, bottom Area) {
	return a.Sub(0, 0, a.W, rows), a.Sub(0, rows, a.W, a.H)
}

// Beside cuts a into its first columns and the rest.
func (a Area) Beside(columns int) (left, right Area) {
	return a.Sub(0, 0, columns, a.H), a.Sub(columns, 0, a.W, a.H)
}

// Inset leaves a margin on the left and on the right.
func (a Area) Inset(margin int) Area { return a.Sub(margin, 0, a.W-2*margin, a.H) }

func (a Area) at(x, y int) *cell {
	if x < 0 || y < 0 || x >= a.W || y >= a.H {
		return nil
	}
	return &a.grid.cells[(a.y+y)*a.grid.width+a.x+x]
}

// Set draws one of the program's own glyphs, which are one cell wide.
func (a Area) Set(x, y int, glyph rune, style themes.Style) {
	a.put(x, y, cell{r: a.glyph(glyph), style: style})
}

func (a Area) glyph(r rune) rune {
	if a.grid.ascii {
		return rune(themes.ASCII(string(r))[0])
	}
	return r
}

// put blanks the other half of any wide character that it lands on.
func (a Area) put(x, y int, next cell) {
	target := a.at(x, y)
	if target == nil {
		return
	}
	cells, i := a.grid.cells, (a.y+y)*a.grid.width+a.x+x
	if target.r == covered {
		cells[i-1] = cell{}
	}
	if i+1 < len(cells) && cells[i+1].r == covered {
		cells[i+1] = cell{}
	}
	*target = next
}

// Fill draws a glyph in every cell.
func (a Area) Fill(glyph rune, style themes.Style) {
	for y := range a.H {
		for x := range a.W {
			a.Set(x, y, glyph, style)
		}
	}
}

// Emphasize adds an emphasis to what has been drawn.
func (a Area) Emphasize(emphasis themes.Style) {
	for y := range a.H {
		for x := range a.W {
			a.at(x, y).style |= emphasis
		}
	}
}

// Box draws a frame with a title on the left of its top edge and, if there is room,
// a tag on the right. It returns the inside.
func (a Area) Box(title, tag Line, style themes.Style) Area {
	a.Fill(' ', themes.Plain)
	a.Sub(0, 0, a.W, 1).Fill('─', style)
	a.Sub(0, a.H-1, a.W, 1).Fill('─', style)
	a.Sub(0, 0, 1, a.H).Fill('│', style)
	a.Sub(a.W-1, 0, 1, a.H).Fill('│', style)
	a.Set(0, 0, '╭', style)
	a.Set(a.W-1, 0, '╮', style)
	a.Set(0, a.H-1, '╰', style)
	a.Set(a.W-1, a.H-1, '╯', style)
	a.Inset(1).Print(0, 0, title.padded())
	a.Tag(title, tag)
	return a.Sub(1, 1, a.W-2, a.H-2)
}

// Tag writes on the right of a box's top edge, if its title leaves room.
func (a Area) Tag(title, tag Line) {
	if edge := a.Inset(1); a.Width(title.padded())+1+a.Width(tag.padded()) <= edge.W {
		edge.Right(0, tag.padded())
	}
}

// Render writes the area as lines of styled text.
func (a Area) Render(theme *themes.Theme) string {
	var out strings.Builder
	var run []byte
	for y := range a.H {
		if y > 0 {
			out.WriteByte('\n')
		}
		row := a.row(y)
		if !theme.Tints {
			a.hatch(row)
		}
		for i, c := range row {
			if c.r != covered {
				run = append(utf8.AppendRune(run, max(c.r, ' ')), c.marks...)
			}
			if i+1 == len(row) || row[i+1].style != c.style {
				theme.Paint(&out, c.style, run)
				run = run[:0]
			}
		}
	}
	return out.String()
}

// hatch stands in for a tint, in the blanks of a band.
func (a Area) hatch(row []cell) {
	for i, c := range row {
		if c.style&themes.Shaded != 0 && (c.r == 0 || c.r == ' ') {
			row[i] = cell{r: a.glyph('░'), style: themes.Faint}
		}
	}
}

// row leaves out the blanks at its end.
func (a Area) row(y int) []cell {
	row := a.grid.cells[(a.y+y)*a.grid.width+a.x:][:a.W]
	for len(row) > 0 {
		if last := row[len(row)-1]; last.r != 0 && last.r != ' ' || last.style&(themes.Inverse|themes.Shaded) != 0 {
			break
		}
		row = row[:len(row)-1]
	}
	return row
}

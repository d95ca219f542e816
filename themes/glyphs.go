package themes

import (
	"cmp"
	"math/bits"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// asciiForms has a form for each glyph that the program writes.
// Those that are drawn in charts and frames keep their width of one cell.
var asciiForms = map[rune]string{
	'φ': "phi", 'κ': "kappa", 'μ': "mu", 'ε': "eps", 'σ': "sigma", 'Δ': "delta", 'δ': "delta",
	'α': "alpha", 'β': "beta", 'γ': "gamma", 'η': "eta", 'θ': "theta", 'λ': "lambda", 'ν': "nu", 'ρ': "rho", 'τ': "tau",
	'±': "+/-", '×': "x", '÷': "/", '−': "-", '≤': "<=", '≥': ">=", '≈': "~", '≠': "!=", '∞': "inf", '√': "sqrt",
	'²': "^2", '‖': "|", 'Σ': "sum", '∇': "grad ",
	'…': "...", '–': "-", '—': "-", '‘': "'", '’': "'", '“': `"`, '”': `"`, '·': ".", '•': "*",
	'←': "left", '→': "right", '↑': "up", '↓': "down",

	'─': "-", '│': "|", '╭': ".", '╮': ".", '╰': "'", '╯': "'", '┤': "|", '┼': "+",
	'├': "|", '┬': "+", '┴': "+", '╵': "|", '╷': "|", '╴': "-", '╶': "-",
	'┌': "+", '┐': "+", '└': "+", '┘': "+",
	'╌': "~", '┊': ":", '░': ":", '━': "=", '╸': "|", '■': "#", '▪': "+",
	'●': "*", '◆': "@", '○': "o", '▸': ">", '◂': "<", '▲': "^", '▼': "v", '✓': "+", '✗': "x",
	'▁': "_", '▂': ".", '▃': "-", '▄': "=", '▅': "*", '▆': "#",
}

// ASCII spells s in ASCII: φ1 as phi1, ± as +/-, é as e, and what has no such form as ?.
func ASCII(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return s
	}
	var out strings.Builder
	for _, r := range s {
		out.WriteString(asciiForm(r))
	}
	return out.String()
}

func asciiForm(r rune) string {
	if form, known := asciiForms[r]; known {
		return form
	}
	switch {
	case unicode.Is(unicode.Mn, r):
		return ""
	case unicode.Is(unicode.Braille, r) && bits.OnesCount8(uint8(r)) >= 4:
		return "%"
	case unicode.Is(unicode.Braille, r):
		return "."
	}
	if base := norm.NFKD.String(string(r))[0]; base < utf8.RuneSelf {
		return string(base)
	}
	return "?"
}

// Unicode reports whether the locale says that the terminal takes UTF-8.
func Unicode() bool {
	locale := strings.ToLower(cmp.Or(os.Getenv("LC_ALL"), os.Getenv("LC_CTYPE"), os.Getenv("LANG")))
	return strings.Contains(locale, "utf-8") || strings.Contains(locale, "utf8")
}

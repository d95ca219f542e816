// Package dburl reads the URLs of database servers as Optuna takes them, which is in SQLAlchemy's form,
// and keeps their passwords out of sight.
package dburl

import (
	"maps"
	"net/url"
	"regexp"
	"strings"
	"sync"
)

// A URL is dialect+driver://user:password@host:port/database?option=value#study. Each part but the first may be empty.
// The study is dfotui's own addition.
type URL struct {
	Dialect, Driver string
	User, Password  string
	Host, Port      string
	Database        string
	Options         url.Values

	// Shown is the URL as it was written, without its study and any password.
	Shown string
	Study string
}

var (
	scheme = regexp.MustCompile(`^(\w+)(?:\+(\w+))?://`)
	// As in SQLAlchemy, a password may hold any sign unescaped, and a user's name may hold @.
	userAndPassword = regexp.MustCompile(`(?s)^([^:/]*):(.*)$`)
	// userAndPort is how me@host:5432/db begins, which an @ further on would else make a password of.
	userAndPort = regexp.MustCompile(`^[^:/]*@[^:/]*:\d+[/?#]`)
	options     = regexp.MustCompile(`\?\w[\w.-]*=`)
	address     = regexp.MustCompile(`(?s)^(?:([^:/?#]*)@)?(?:\[([^/?#]*)\]|([^/:?#]*))(?::([^/?#]*))?(?:/([^?#]*))?(?:\?(.*?))?(?:#([^&]*))?$`)
	secretName  = regexp.MustCompile(`(?i)pass(?:word\d?|wd|phrase)?$|pwd$|secret|token`)
)

// Parse reports false for text that is not a URL, or is that of an SQLite file.
// A URL that Hide has returned gets its password back.
func Parse(text string) (URL, bool) {
	u, ok := parse(text)
	if whole, found := hidden.Load(u.Shown); ok && found && !u.hasSecret() {
		study := u.Study
		u = whole.(URL)
		u.Options, u.Study = maps.Clone(u.Options), study
	}
	return u, ok
}

func parse(text string) (u URL, ok bool) {
	start := scheme.FindStringSubmatch(text)
	if start == nil || strings.EqualFold(start[1], "sqlite") {
		return URL{}, false
	}
	u = URL{Dialect: strings.ToLower(start[1]), Driver: strings.ToLower(start[2]), Options: url.Values{}}
	rest, password := cutPassword(text[len(start[0]):])
	parts := address.FindStringSubmatchIndex(rest)
	if parts == nil {
		u.Shown = start[0] + "..."
		return u, true
	}
	part := func(i int) string { return rest[max(parts[2*i], 0):max(parts[2*i+1], 0)] }
	u.User, u.Password, u.Database = unescape(part(1)), unescape(password), unescape(part(5))
	u.Host, u.Port, u.Study = unescape(part(2)+part(3)), part(4), part(7)
	var shownOptions []string
	for option := range strings.SplitSeq(part(6), "&") {
		name, value, found := strings.Cut(strings.ReplaceAll(option, "+", " "), "=")
		if !found {
			continue
		}
		if u.Options.Add(unescape(name), unescape(value)); !secretName.MatchString(unescape(name)) {
			shownOptions = append(shownOptions, option)
		}
	}
	u.Shown = start[0] + rest[:strings.IndexAny(rest+"?", "?#")]
	if shownOptions != nil {
		u.Shown += "?" + strings.Join(shownOptions, "&")
	}
	return u, true
}

// cutPassword takes the last @ before the options for its end, so that no part of one that holds an @ is left in sight.
func cutPassword(text string) (rest, password string) {
	first := strings.IndexByte(text, '@')
	if first < 0 || userAndPort.MatchString(text) {
		return text, ""
	}
	end := len(text)
	if at := options.FindStringIndex(text[first:]); at != nil {
		end = first + at[0]
	}
	last := strings.LastIndexByte(text[:end], '@')
	match := userAndPassword.FindStringSubmatch(text[:last])
	if match == nil {
		return text, ""
	}
	return match[1] + text[last:], match[2]
}

var escape = regexp.MustCompile(`(?:%[0-9a-fA-F]{2})+`)

// unescape leaves a % alone that begins no escape, as Python does.
func unescape(text string) string {
	return escape.ReplaceAllStringFunc(text, func(escaped string) string {
		plain, _ := url.PathUnescape(escaped) // the pattern allows nothing else
		return plain
	})
}

func (u URL) hasSecret() bool {
	for name := range u.Options {
		if secretName.MatchString(name) {
			return true
		}
	}
	return u.Password != ""
}

// Name is the URL without its passwords, for a message.
func (u URL) Name() string {
	if u.Study == "" {
		return u.Shown
	}
	return u.Shown + "#" + u.Study
}

// hidden holds the URLs whose passwords Hide has taken, by what is left of them.
var hidden sync.Map

// Hide returns a URL without its passwords, which Parse puts back in this process. Any other text is returned as it is.
// What a program has hidden as it comes in, it cannot show or store by mistake.
func Hide(text string) string {
	u, ok := parse(text)
	if !ok || !u.hasSecret() {
		return text
	}
	hidden.Store(u.Shown, u)
	return u.Name()
}

var urlInText = regexp.MustCompile(`\w+(?:\+\w+)?://\S+`)

// Redact drops the password of each URL in a text, such as a command's argument.
func Redact(text string) string {
	redact := func(word string) string {
		if u, ok := parse(word); ok && u.hasSecret() {
			return u.Name()
		}
		return word
	}
	// A password may hold a space, where the URL is the whole text or a flag's value.
	if at := urlInText.FindStringIndex(text); at != nil && !strings.Contains(text[:at[0]], " ") {
		text = text[:at[0]] + redact(text[at[0]:])
	}
	return urlInText.ReplaceAllStringFunc(text, redact)
}

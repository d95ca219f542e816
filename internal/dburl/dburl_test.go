package dburl

import (
	"fmt"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"postgresql://": "postgresql|||||||map[]| postgresql://",
		"postgresql+psycopg2://me:a%40b@db:6432/lab#x/y": "postgresql|psycopg2|me|a@b|db|6432|lab|map[]|x/y postgresql+psycopg2://me@db:6432/lab",
		"mysql://me:a/b#c?d:5%@[::1]/lab":                "mysql||me|a/b#c?d:5%|::1||lab|map[]| mysql://me@[::1]/lab",
		"mysql://me:a@b/c@db/lab?charset=utf8":           "mysql||me|a@b/c|db||lab|map[charset:[utf8]]| mysql://me@db/lab?charset=utf8",
		"mysql://me@corp:a@db/lab":                       "mysql||me@corp|a|db||lab|map[]| mysql://me@corp@db/lab",
		"postgresql:///lab?host=/run/pg&password=a+b#s":  "postgresql||||||lab|map[host:[/run/pg] password:[a b]]|s postgresql:///lab?host=/run/pg",
		"postgresql://me@db:5432/lab?sslpassword=a@b":    "postgresql||me||db|5432|lab|map[sslpassword:[a@b]]| postgresql://me@db:5432/lab",
		"postgresql://%2Frun%2Fpg/lab?passfile=f":        "postgresql||||/run/pg||lab|map[passfile:[f]]| postgresql://%2Frun%2Fpg/lab?passfile=f",
		"redis://:a@db": "redis|||a|db|||map[]| redis://@db",
	} {
		u, _ := Parse(text)
		got := strings.Join([]string{u.Dialect, u.Driver, u.User, u.Password, u.Host, u.Port, u.Database, fmt.Sprint(u.Options), u.Study}, "|") + " " + u.Shown
		if got != want {
			t.Errorf("%s:\ngot  %s\nwant %s", text, got, want)
		}
	}
	for _, text := range []string{"study.db", "sqlite:///study.db", "runs/a://b"} {
		if _, ok := Parse(text); ok || Hide(text) != text {
			t.Errorf("%s passes for a server's URL", text)
		}
	}
}

func TestAHiddenPasswordComesBack(t *testing.T) {
	shown := Hide("mysql://hider:secret@db/lab?passwd=other#wing")
	if u, _ := Parse(strings.Replace(shown, "wing", "tail", 1)); shown != "mysql://hider@db/lab#wing" || u.Password != "secret" || u.Options.Get("passwd") != "other" || u.Study != "tail" {
		t.Errorf("%s is read as %+v", shown, u)
	}
	if u, _ := Parse("mysql://hider@elsewhere/lab"); u.Password != "" {
		t.Error("another host was given the password")
	}
}

func TestRedact(t *testing.T) {
	for text, want := range map[string]string{
		"--storage=mysql://me:a b@db/lab":                              "--storage=mysql://me@db/lab",
		"python a.py 'mysql://me:a@db/lab' && b postgres://u:c@db/lab": "python a.py 'mysql://me@db/lab' && b postgres://u@db/lab",
		"see https://example.org/a:b@c":                                "see https://example.org/a:b@c",
	} {
		if got := Redact(text); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func FuzzPasswordsAreNeverShown(f *testing.F) {
	for _, seed := range []string{"", "@", "/?#", "@x/", "1/", "%", " \n", "?a=b"} {
		f.Add(seed, "db:5432/lab")
	}
	f.Fuzz(func(t *testing.T, signs, rest string) {
		if _, after, _ := strings.Cut(signs, "@"); options.MatchString(after) || strings.Contains(rest, "SECRET") {
			t.Skip("nothing could tell the password from the options")
		}
		if u, _ := Parse("mysql://me:SECRET" + signs + "SECRET@" + rest); strings.Contains(u.Name(), "SECRET") {
			t.Errorf("it is shown as %s", u.Name())
		}
	})
}

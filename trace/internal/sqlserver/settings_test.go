package sqlserver

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dfotui/internal/dburl"
)

// These tests only make settings. None connects.

func parse(t *testing.T, text string) dburl.URL {
	u, ok := dburl.Parse(text)
	if !ok {
		t.Fatalf("%s is no URL", text)
	}
	return u
}

func write(t testing.TB, dir, name, content string) string {
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestPostgresSettings(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("PGPASSFILE", write(t, dir, "passwords", "db:*:lab:me:from-file\n"))
	t.Setenv("PGSERVICEFILE", write(t, dir, "services", "[lab]\nhost=served\nport=6\ndbname=d\nuser=u\n"))
	for name, value := range map[string]string{"PGHOST": "usual", "PGPORT": "7", "PGUSER": "someone", "PGPASSWORD": "", "PGSSLMODE": "disable"} {
		t.Setenv(name, value)
	}
	for text, want := range map[string]string{
		"postgresql:///lab":                                     "someone::usual:7/lab 0",
		"postgresql+psycopg://me@db/lab?keepalives=1":           "me:from-file:db:7/lab 0",
		`postgres://me:it's \ 1@db:5/lab`:                       `me:it's \ 1:db:5/lab 0`,
		"postgresql://me@/lab?host=a:1&host=b:2":                "me::a:1/lab 1",
		"postgresql+pg8000://me@/lab?unix_sock=/s/.s.PGSQL.543": "me::/s:543/lab 0",
		"postgresql://?service=lab":                             "u::served:6/d 0",
	} {
		c, err := postgresConfig(parse(t, text))
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		if got := fmt.Sprintf("%s:%s:%s:%d/%s %d", c.User, c.Password, c.Host, c.Port, c.Database, len(c.Fallbacks)); got != want || c.RuntimeParams["keepalives"] != "" {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestMySQLSettings(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("MYSQL_PWD", "from-variable")
	t.Setenv("MYSQL_HOST", "")
	t.Setenv("MYSQL_TCP_PORT", "")
	included := write(t, dir, "more.cnf", "[client-server]\nsocket = /usual.sock # where it is\n")
	usual := write(t, dir, "usual", "\ufeff!include "+included+"\r\n[mysqld]\r\nuser = mysql\r\n[Client]\r\nuser=me\r\n")
	own := write(t, dir, "own", "[client]\npassword = 'a#b\\'c' ; note\n[lab]\nhost = db\nport = 6\nssl-mode = required\n")
	for text, want := range map[string]string{
		"mysql://localhost/lab":                                             "me:from-variable@unix(/usual.sock) plain",
		"mysql+pymysql://you:pw@localhost/lab":                              "you:pw@tcp(localhost:3306) preferred",
		"mariadb://localhost:7/lab?ssl_disabled=true":                       "me:from-variable@tcp(localhost:7) plain",
		"mysql+pymysql:///lab?unix_socket=/s&passwd=pw":                     "me:pw@unix(/s) plain",
		"mysql://[::1]/lab?ssl_verify_identity=true":                        "me:from-variable@tcp([::1]:3306) verified",
		"mysql:///lab?read_default_file=" + own + "&read_default_group=lab": "me:a#b'c@tcp(db:6) required",
		"mysql://db":                   "it names no database",
		"mysql://db/lab?ssl_ca=" + own: "no certificate can be read",
		"mysql://db/lab?ssl_mode=sure": "its ssl_mode is none of",
		"mysql://db/lab?read_default_file=" + filepath.Join(dir, "not-there"): "its option file cannot be used",
	} {
		c, err := mySQLConfig(parse(t, text), []string{filepath.Join(dir, "missing"), usual})
		got := fmt.Sprint(err)
		if err == nil {
			security := "verified"
			switch {
			case c.TLS == nil:
				security = "plain"
			case c.AllowFallbackToPlaintext:
				security = "preferred"
			case c.TLS.InsecureSkipVerify:
				security = "required"
			}
			got = fmt.Sprintf("%s:%s@%s(%s) %s", c.User, c.Passwd, c.Net, c.Addr, security)
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func FuzzOptionValue(f *testing.F) {
	for _, seed := range []string{`a b`, `a#b`, `'"\`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, value string) {
		optionValue(value) // which must not panic
		if got := optionValue(`"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(value) + `" # note`); got != value {
			t.Errorf("%q comes back as %q", value, got)
		}
	})
}

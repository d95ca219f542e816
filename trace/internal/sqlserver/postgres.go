package sqlserver

import (
	"cmp"
	"crypto/tls"
	"database/sql/driver"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"

	"dfotui/internal/dburl"
)

var postgres = dialect{
	connector: func(u dburl.URL) (driver.Connector, error) {
		config, err := postgresConfig(u)
		if err != nil {
			return nil, err
		}
		return stdlib.GetConnector(*config), nil
	},
	explain: explainPostgres,
	columns: "SELECT table_name, column_name FROM information_schema.columns WHERE table_schema = ANY (current_schemas(false))",
}

// postgresOptions are those of libpq's that say where the server is and how to log in. Others only tune the Python driver.
var postgresOptions = strings.Fields(`host port dbname user password passfile service servicefile connect_timeout options target_session_attrs
	sslmode sslcert sslkey sslpassword sslrootcert sslsni sslnegotiation channel_binding krbsrvname`)

// postgresConfig leaves what the URL does not say to pgx, which follows libpq: PGHOST, PGPASSWORD, ~/.pgpass, services and so on.
func postgresConfig(u dburl.URL) (*pgx.ConnConfig, error) {
	settings := map[string]string{"user": u.User, "password": u.Password, "host": u.Host, "port": u.Port, "dbname": u.Database}
	for name, values := range u.Options {
		if slices.Contains(postgresOptions, name) {
			settings[name] = strings.Join(values, ",")
		}
	}
	if socket := u.Options.Get("unix_sock"); socket != "" { // of the driver pg8000
		settings["host"], settings["port"], _ = strings.Cut(socket, "/.s.PGSQL.")
	}
	if hosts := u.Options["host"]; slices.ContainsFunc(hosts, hasPort) { // SQLAlchemy's host=a:1&host=b:2
		var names, ports []string
		for _, host := range hosts {
			name, port, _ := net.SplitHostPort(host)
			names, ports = append(names, cmp.Or(name, host)), append(ports, cmp.Or(port, "5432"))
		}
		settings["host"], settings["port"] = strings.Join(names, ","), strings.Join(ports, ",")
	}
	var text strings.Builder
	for name, value := range settings {
		if value != "" {
			fmt.Fprintf(&text, "%s='%s' ", name, strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(value))
		}
	}
	config, err := pgx.ParseConfig(text.String())
	if err != nil { // whose own text repeats the settings
		cause := "one of them is not valid"
		if inner := errors.Unwrap(err); inner != nil {
			cause = inner.Error()
		}
		return nil, fmt.Errorf("its settings cannot be used: %s; check the URL's options, and the variables that begin with PG", cause)
	}
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, connectTimeout)
	config.DefaultQueryExecMode = pgx.QueryExecModeSimpleProtocol
	config.RuntimeParams["application_name"], config.RuntimeParams["client_encoding"] = "dfotui", "UTF8"
	config.RuntimeParams["DateStyle"] = "ISO"
	return config, nil
}

func hasPort(host string) bool {
	_, _, err := net.SplitHostPort(host)
	return err == nil
}

// explainPostgres goes by the class of the code, in the manual's appendix "PostgreSQL Error Codes".
func explainPostgres(err error) error {
	sent, ok := errors.AsType[*pgconn.PgError](err)
	switch {
	case !ok:
		return explainCertificate(err, "sslrootcert")
	case strings.HasPrefix(sent.Code, "28"):
		return fmt.Errorf("%w (%s); give the password in ~/.pgpass, in PGPASSWORD or in the URL", ErrRefused, sent.Message)
	case strings.HasPrefix(sent.Code, "08"), strings.HasPrefix(sent.Code, "53"), strings.HasPrefix(sent.Code, "57"): // such as a shutdown
		return fmt.Errorf("%w (%s)", ErrUnreachable, sent.Message)
	}
	return serverSays(sent.Message)
}

func serverSays(message string) error {
	return fmt.Errorf("the server says: %s; check the database's name, and that this user may read it", message)
}

// explainCertificate takes the option that names the authority.
func explainCertificate(err error, option string) error {
	if failed, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return fmt.Errorf("the server's certificate is not trusted (%v); name its authority with ?%s=FILE", failed.Err, option)
	}
	return nil
}

package sqlserver

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"database/sql/driver"
	"errors"
	"fmt"
	"net"
	"os"
	"os/user"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"

	"dfotui/internal/dburl"
)

var mySQL = dialect{
	connector: func(u dburl.URL) (driver.Connector, error) {
		config, err := mySQLConfig(u, usualOptionFiles())
		if err != nil {
			return nil, err
		}
		return mysql.NewConnector(config)
	},
	explain: explainMySQL,
	columns: "SELECT table_name, column_name FROM information_schema.columns WHERE table_schema = DATABASE()",
}

// mySQLSettings has the names that an option file uses, with _ for -.
type mySQLSettings map[string]string

// mySQLSynonyms are the names that the Python drivers have for them.
var mySQLSynonyms = map[string]string{"unix_socket": "socket", "passwd": "password", "db": "database", "username": "user"}

// readMySQLSettings ranks them as MySQL's own client does: the URL, then the option files, then the environment.
func readMySQLSettings(u dburl.URL, files []string) (mySQLSettings, error) {
	settings := mySQLSettings{"password": os.Getenv("MYSQL_PWD"), "host": os.Getenv("MYSQL_HOST"), "port": os.Getenv("MYSQL_TCP_PORT"), "socket": os.Getenv("MYSQL_UNIX_PORT")}
	groups := []string{"client", "client-server", "client-mariadb", u.Options.Get("read_default_group")}
	for _, file := range files {
		_ = settings.readOptionFile(file, groups, 0) // most of the usual ones do not exist
	}
	if file := cmp.Or(u.Options.Get("read_default_file"), u.Options.Get("option_files")); file != "" {
		if err := settings.readOptionFile(file, groups, 0); err != nil {
			return nil, fmt.Errorf("its option file cannot be used: %w", err)
		}
	}
	for name, value := range map[string]string{"user": u.User, "password": u.Password, "host": u.Host, "port": u.Port, "database": u.Database} {
		settings[name] = cmp.Or(value, settings[name])
	}
	for name := range u.Options {
		settings[cmp.Or(mySQLSynonyms[name], strings.ReplaceAll(name, "-", "_"))] = u.Options.Get(name)
	}
	return settings, nil
}

// usualSockets are where Debian, Red Hat and a build from source put the server's.
var usualSockets = []string{"/run/mysqld/mysqld.sock", "/var/lib/mysql/mysql.sock", "/tmp/mysql.sock"}

func mySQLConfig(u dburl.URL, optionFiles []string) (*mysql.Config, error) {
	settings, err := readMySQLSettings(u, optionFiles)
	if err != nil {
		return nil, err
	}
	if settings["database"] == "" {
		return nil, errors.New("it names no database; write it as in mysql://user@host/database")
	}
	config := mysql.NewConfig()
	config.User, config.Passwd, config.DBName = settings["user"], settings["password"], settings["database"]
	if current, err := user.Current(); config.User == "" && err == nil {
		config.User = current.Username
	}
	config.Logger = &mysql.NopLogger{} // its own writes over the screen
	seconds, _ := strconv.Atoi(settings["connect_timeout"])
	config.Timeout = cmp.Or(time.Duration(max(seconds, 0))*time.Second, connectTimeout)
	if socket := settings.socket(u); socket != "" {
		config.Net, config.Addr = "unix", socket
		return config, nil
	}
	host := cmp.Or(settings["host"], "localhost")
	config.Net, config.Addr = "tcp", net.JoinHostPort(host, cmp.Or(settings["port"], "3306"))
	return config, settings.secure(config, host)
}

// socket is empty where the server is reached by TCP. To the C client, localhost means the socket. To the drivers written in Python it does not.
func (s mySQLSettings) socket(u dburl.URL) string {
	isLocal := s["host"] == "" || s["host"] == "localhost"
	isPython := u.Driver == "pymysql" || u.Driver == "mysqlconnector"
	switch {
	case u.Options.Has("unix_socket"):
		return s["socket"]
	case !isLocal || u.Port != "" || strings.EqualFold(s["protocol"], "tcp"):
		return ""
	case isPython && !u.Options.Has("read_default_file"):
		return ""
	case s["socket"] != "" || isPython:
		return s["socket"]
	}
	for _, socket := range usualSockets {
		if _, err := os.Stat(socket); err == nil {
			return socket
		}
	}
	return ""
}

func (s mySQLSettings) isOn(name string) bool {
	value, found := s[name]
	return found && !slices.Contains([]string{"0", "false", "no", "off"}, strings.ToLower(value))
}

// mode is the ssl-mode that the settings of any client come to.
func (s mySQLSettings) mode() string {
	_, saysOfName := s["ssl_check_hostname"]
	switch {
	case s["ssl_mode"] != "":
		return strings.ToUpper(s["ssl_mode"])
	case s.isOn("ssl_disabled") || s.isOn("skip_ssl"):
		return "DISABLED"
	case s.isOn("ssl_verify_identity") || s.isOn("ssl_verify_server_cert") || saysOfName && s.isOn("ssl_check_hostname"):
		return "VERIFY_IDENTITY"
	case s["ssl_ca"] != "" || s.isOn("ssl_verify_cert"):
		return "VERIFY_CA"
	case s["ssl_cert"] != "" || s.isOn("ssl"):
		return "REQUIRED"
	}
	return "PREFERRED"
}

// secure sets up TLS. As in MySQL's own client, the certificate is checked only where the settings ask for that.
func (s mySQLSettings) secure(config *mysql.Config, host string) error {
	mode, secured := s.mode(), &tls.Config{ServerName: host}
	if file := s["ssl_ca"]; file != "" {
		authorities, err := os.ReadFile(file)
		if secured.RootCAs = x509.NewCertPool(); err != nil || !secured.RootCAs.AppendCertsFromPEM(authorities) {
			return fmt.Errorf("no certificate can be read from ssl_ca, %s; check its path", file)
		}
	}
	if file := s["ssl_cert"]; file != "" {
		certificate, err := tls.LoadX509KeyPair(file, cmp.Or(s["ssl_key"], file))
		if err != nil {
			return fmt.Errorf("ssl_cert and ssl_key cannot be used: %w", err)
		}
		secured.Certificates = []tls.Certificate{certificate}
	}
	switch mode {
	case "DISABLED":
		return nil
	case "PREFERRED", "REQUIRED":
		secured.InsecureSkipVerify, config.AllowFallbackToPlaintext = true, mode == "PREFERRED"
	case "VERIFY_CA": // crypto/tls has no setting that checks the chain but not the name
		secured.InsecureSkipVerify = true
		secured.VerifyConnection = func(state tls.ConnectionState) error { return verifyChain(state.PeerCertificates, secured.RootCAs) }
	case "VERIFY_IDENTITY":
	default:
		return errors.New("its ssl_mode is none of DISABLED, PREFERRED, REQUIRED, VERIFY_CA and VERIFY_IDENTITY")
	}
	config.TLS = secured
	return nil
}

func verifyChain(chain []*x509.Certificate, roots *x509.CertPool) error {
	options := x509.VerifyOptions{Roots: roots, Intermediates: x509.NewCertPool()}
	for _, certificate := range chain[1:] {
		options.Intermediates.AddCert(certificate)
	}
	if _, err := chain[0].Verify(options); err != nil {
		return &tls.CertificateVerificationError{UnverifiedCertificates: chain, Err: err}
	}
	return nil
}

// explainMySQL goes by the numbers in the manual's "Server Error Message Reference".
func explainMySQL(err error) error {
	const tooManyConnections, accessDenied, shuttingDown, hostBlocked, hostNotAllowed, interrupted, deniedNoPassword, killed = 1040, 1045, 1053, 1129, 1130, 1317, 1698, 1927
	sent, ok := errors.AsType[*mysql.MySQLError](err)
	switch {
	case errors.Is(err, mysql.ErrNoTLS):
		return errors.New("the settings ask for TLS, which the server does not offer; if the network is safe, add ?ssl_mode=DISABLED")
	case !ok:
		return explainCertificate(err, "ssl_ca")
	case slices.Contains([]uint16{accessDenied, hostBlocked, hostNotAllowed, deniedNoPassword}, sent.Number):
		return fmt.Errorf("%w (%s); give the password in ~/.my.cnf, in MYSQL_PWD or in the URL", ErrRefused, sent.Message)
	case slices.Contains([]uint16{tooManyConnections, shuttingDown, interrupted, killed}, sent.Number):
		return fmt.Errorf("%w (%s)", ErrUnreachable, sent.Message)
	}
	return serverSays(sent.Message)
}

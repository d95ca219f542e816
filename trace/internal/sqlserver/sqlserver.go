// Package sqlserver queries a PostgreSQL or MySQL server, by a URL in the form that Optuna takes.
//
// It opens no transaction, so it holds no lock between two queries, even if the program is suspended.
// All that read one database share two connections, since the server's may be nearly used up by its workers.
package sqlserver

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"sync"
	"time"

	"dfotui/internal/dburl"
)

const (
	connections    = 2
	connectTimeout = 10 * time.Second
	// queryTimeout is how long a server that has gone silent takes to show as lost.
	queryTimeout = 20 * time.Second
)

var (
	// ErrUnreachable means that the server did not answer. It may do so again.
	ErrUnreachable = errors.New("the server does not answer")
	// ErrRefused means that the server turned the user away. Asking often could get the account or the host barred.
	ErrRefused = errors.New("the server refuses the login")
)

// A dialect is what differs between the kinds of server.
type dialect struct {
	connector func(dburl.URL) (driver.Connector, error)
	// explain adds the cause and the remedy to an error that the server itself sent. It returns nil for any other.
	explain func(error) error
	columns string // lists each table's name with each of its columns
}

var dialects = map[string]*dialect{"postgresql": &postgres, "postgres": &postgres, "mysql": &mySQL, "mariadb": &mySQL}

// A Server is one database of a server. Nothing is connected until it is read.
type Server struct {
	dialect *dialect
	pool    *pool
	ctx     context.Context
	cancel  func()
}

// A pool is the connections to one database.
type pool struct {
	*sql.DB
	key   string
	users int
}

var (
	poolsMutex sync.Mutex
	pools      = map[string]*pool{}
)

// Open's errors never hold a password.
func Open(u dburl.URL) (*Server, error) {
	d := dialects[u.Dialect]
	if d == nil {
		return nil, errors.New("of servers, only postgresql:// and mysql:// are read; for another storage of Optuna's, copy the study to a file with " +
			"optuna.copy_study(from_study_name=NAME, from_storage=URL, to_storage='sqlite:///study.db'), or run the script under dfotui watch")
	}
	if port, err := strconv.ParseUint(u.Port, 10, 16); u.Port != "" && (err != nil || port == 0) {
		return nil, errors.New("its port is not a number from 1 to 65535; write it as in " + u.Dialect + "://user@host:port/database")
	}
	connector, err := d.connector(u)
	if err != nil {
		return nil, err
	}
	poolsMutex.Lock()
	defer poolsMutex.Unlock()
	key := fmt.Sprint(u.Shown, u.Password, u.Options)
	if pools[key] == nil {
		pools[key] = &pool{DB: sql.OpenDB(connector), key: key}
		pools[key].SetMaxOpenConns(connections)
	}
	s := &Server{dialect: d, pool: pools[key]}
	s.pool.users++
	s.ctx, s.cancel = context.WithCancel(context.Background())
	return s, nil
}

// Close ends any reading that is under way, from any goroutine. Call it once.
func (s *Server) Close() {
	s.cancel()
	poolsMutex.Lock()
	defer poolsMutex.Unlock()
	if s.pool.users--; s.pool.users == 0 {
		delete(pools, s.pool.key)
		go s.pool.Close() // it waits for a query to notice
	}
}

// Read has queries run. Each sees what was committed when it began. What they found counts only if it returns nil.
func (s *Server) Read(queries func(*Session) error) error {
	session := &Session{server: s}
	if err := queries(session); session.err == nil {
		return err
	}
	if explained := s.dialect.explain(session.err); explained != nil {
		return explained
	}
	return fmt.Errorf("%w (%s)", ErrUnreachable, innermost(session.err))
}

// innermost is the plain cause, such as "connection refused", without each layer's account of its attempts.
func innermost(err error) string {
	for {
		inner := errors.Unwrap(err)
		if joined, ok := err.(interface{ Unwrap() []error }); ok && len(joined.Unwrap()) > 0 {
			inner = joined.Unwrap()[len(joined.Unwrap())-1]
		}
		switch {
		case inner != nil:
			err = inner
		case errors.Is(err, context.DeadlineExceeded):
			return "it timed out"
		default:
			return err.Error()
		}
	}
}

// A Session is one reading. After an error it finds no rows, and Read returns that error.
type Session struct {
	server *Server
	err    error
}

// Row is one result of a query, as text. It is only valid during the call that passes it.
type Row []sql.RawBytes

func (r Row) IsNull(column int) bool  { return r[column] == nil }
func (r Row) Bytes(column int) []byte { return r[column] }
func (r Row) Text(column int) string  { return string(r[column]) }

// Int is 0 for NULL, as Float is.
func (r Row) Int(column int) int64 {
	value, _ := strconv.ParseInt(string(r[column]), 10, 64)
	return value
}

func (r Row) Float(column int) float64 {
	value, _ := strconv.ParseFloat(string(r[column]), 64)
	return value
}

var placeholder = regexp.MustCompile(`\?\d?`)

// Each calls each with every row of a query, whose placeholders are SQLite's: ? or ?1.
// The numbers are written into the text, since the servers spell placeholders differently, and a pooler may not keep a prepared statement.
func (s *Session) Each(query string, each func(Row), arguments ...int64) {
	if s.err != nil {
		return
	}
	next := 0
	query = placeholder.ReplaceAllStringFunc(query, func(mark string) string {
		if next++; len(mark) > 1 {
			next = int(mark[1] - '0')
		}
		return strconv.FormatInt(arguments[next-1], 10)
	})
	ctx, cancel := context.WithTimeout(s.server.ctx, queryTimeout)
	defer cancel()
	rows, err := s.server.pool.QueryContext(ctx, query)
	if s.err = err; err == nil {
		s.err = errors.Join(scan(rows, each), rows.Close())
	}
}

func scan(rows *sql.Rows, each func(Row)) error {
	names, err := rows.Columns()
	row, places := make(Row, len(names)), make([]any, len(names))
	for i := range row {
		places[i] = &row[i]
	}
	for err == nil && rows.Next() {
		if err = rows.Scan(places...); err == nil {
			each(row)
		}
	}
	return errors.Join(err, rows.Err())
}

// Columns names those of each table that the user may read.
func (s *Session) Columns() map[string][]string {
	columns := map[string][]string{}
	s.Each(s.server.dialect.columns, func(row Row) { columns[row.Text(0)] = append(columns[row.Text(0)], row.Text(1)) })
	return columns
}

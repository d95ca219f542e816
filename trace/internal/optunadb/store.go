package optunadb

import (
	"slices"

	"dfotui/trace/internal/sqlite"
	"dfotui/trace/internal/sqlserver"
)

// A store is a database of any kind. The queries of this package are in the SQL that SQLite, PostgreSQL and MySQL share.
type store interface {
	// read has queries run. What they found counts only if it returns nil.
	read(queries func(session) error) error
	// unchanged reports whether read would surely see what it last saw.
	unchanged() bool
}

// A session is one reading. After an error it finds no rows.
type session interface {
	// each calls a function with every row of a query, whose placeholders take the arguments.
	each(query string, each func(row), arguments ...int64)
	schema() (schema, error)
	size() int64 // in bytes; 0 if it is unknown
}

// A row is only valid during the call that passes it.
type row interface {
	IsNull(column int) bool
	Int(column int) int64
	Float(column int) float64
	Text(column int) string
	Bytes(column int) []byte
}

type fileStore struct{ sqlite.File }

func (f *fileStore) unchanged() bool { return f.Unchanged() }

func (f *fileStore) read(queries func(session) error) error {
	return f.Read(func(s *sqlite.Snapshot) error { return queries(fileSession{s}) })
}

type fileSession struct{ *sqlite.Snapshot }

func (s fileSession) size() int64 { return s.Size }

func (s fileSession) each(query string, each func(row), arguments ...int64) {
	s.Each(query, func(r sqlite.Row) { each(r) }, arguments...)
}

func (s fileSession) schema() (schema, error) {
	var tables []string
	s.each("SELECT name FROM sqlite_master WHERE type = 'table'", func(r row) { tables = append(tables, r.Text(0)) })
	has := func(table, column string) (found bool) {
		if slices.Contains(tables, table) {
			s.each("PRAGMA table_info("+table+")", func(r row) { found = found || string(r.Bytes(1)) == column })
		}
		return found
	}
	if tables != nil && !has("studies", "study_name") {
		return schema{}, notOptuna(tables)
	}
	return readSchema(s, tables, has)
}

// A serverStore needs no transaction. Optuna commits a trial's last state after all else of it, and here the state is read first.
type serverStore struct {
	*sqlserver.Server
	known *schema // until a query fails, as it would after a migration
}

func (*serverStore) unchanged() bool { return false }

func (s *serverStore) read(queries func(session) error) error {
	err := s.Read(func(reading *sqlserver.Session) error { return queries(serverSession{reading, s}) })
	if err != nil {
		s.known = nil
	}
	return err
}

type serverSession struct {
	*sqlserver.Session
	store *serverStore
}

func (serverSession) size() int64 { return 0 }

func (s serverSession) each(query string, each func(row), arguments ...int64) {
	var current sqlserver.Row
	s.Each(query, func(r sqlserver.Row) {
		current = r
		each(&current)
	}, arguments...)
}

// schema takes other tables for no sign, since Optuna may share a database.
func (s serverSession) schema() (schema, error) {
	if s.store.known != nil {
		return *s.store.known, nil
	}
	columns := s.Columns()
	var tables []string
	for table := range columns {
		tables = append(tables, table)
	}
	q, err := readSchema(s, tables, func(table, column string) bool { return slices.Contains(columns[table], column) })
	if q.concurrent = true; err == nil && q.hasVersion {
		s.store.known = &q
	}
	return q, err
}

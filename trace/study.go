package trace

import (
	"io"
	"net/url"
	"os"
	"regexp"
	"strings"

	"dfotui/internal/dburl"
	"dfotui/trace/internal/formats"
	"dfotui/trace/internal/optunadb"
	"dfotui/trace/internal/sqlite"
)

var (
	// The storage URLs are SQLAlchemy's. Three slashes come before a relative path, and so four before an absolute one.
	sqliteURL = regexp.MustCompile(`^sqlite(?:\+\w+)?:///([^?#]+)(?:\?[^#]*)?(?:#(.*))?$`)
	// storageName matches a file that may hold studies, even if it has none yet.
	storageName = regexp.MustCompile(`(?i)\.(?:db|sqlite3?|journal|log)$`)
)

// Locate returns the file that a path stands for, and the Optuna study that it names, if any.
//
// Wherever this package takes a path, it also takes Optuna's sqlite:///study.db, and study.db#NAME for one
// study of a database or journal. A file that really has such a name is taken as it is.
//
// It takes a postgresql:// or mysql:// URL too, which stands in the place of the file. No error or warning shows its password.
func Locate(path string) (file, study string) {
	if !strings.ContainsAny(path, ":#") || exists(path) {
		return path, ""
	}
	if match := sqliteURL.FindStringSubmatch(path); match != nil {
		file, study = match[1], match[2]
		if unescaped, err := url.PathUnescape(file); err == nil && !exists(file) && exists(unescaped) {
			file = unescaped
		}
		if strings.Contains(path, "uri=true") {
			file = strings.TrimPrefix(file, "file:")
		}
		if study != "" && exists(file+"#"+study) {
			return file + "#" + study, ""
		}
		return file, study
	}
	if u, isURL := dburl.Parse(path); isURL {
		if u.Study == "" {
			return path, ""
		}
		return strings.TrimSuffix(path, "#"+u.Study), u.Study
	}
	for i, c := range path {
		if c == '#' && (storageName.MatchString(path[:i]) || studiesIn(path[:i], journalStart) != nil) {
			return path[:i], path[i+1:]
		}
	}
	return path, ""
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// How many bytes of a journal are searched for studies: enough to find the first, and too few to hold up a first frame.
const journalStart, journalSearched = 4 << 10, 32 << 20

// Studies returns the names of the studies in an Optuna database, or in the first 32 MiB of a journal, oldest first.
// Of any other file it returns nil.
func Studies(file string) []string {
	if u, isURL := dburl.Parse(file); isURL && !exists(file) {
		return optunadb.ServerStudies(u)
	}
	return studiesIn(file, journalSearched)
}

func studiesIn(file string, searched int64) []string {
	if sqlite.IsDatabase(file) {
		return optunadb.Studies(file)
	}
	if info, err := os.Stat(file); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	journal, err := os.Open(file)
	if err != nil {
		return nil
	}
	defer journal.Close()
	return formats.JournalStudies(io.LimitReader(journal, searched))
}

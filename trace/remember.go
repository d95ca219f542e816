package trace

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"dfotui/trace/internal/record"
)

// What is known of a table's columns, and what a user has said of them.
type (
	Roles      = record.Roles      // the roles that a user has chosen on the screen
	Column     = record.Column     // one column of a table, as it was understood
	ColumnRole = record.ColumnRole // what it is read as
	RowOrder   = record.RowOrder   // says that a table does not show the order of its evaluations
)

// The values of ColumnRole and RowOrder.
const (
	ColumnObjective  = record.ColumnObjective
	ColumnVariable   = record.ColumnVariable
	ColumnOutput     = record.ColumnOutput
	ColumnConstraint = record.ColumnConstraint
	ColumnIgnored    = record.ColumnIgnored
	ColumnCounter    = record.ColumnCounter
	ColumnTime       = record.ColumnTime
	ColumnStatus     = record.ColumnStatus

	OrderUnknown = record.OrderUnknown
	OrderRising  = record.OrderRising
	OrderFalling = record.OrderFalling
)

// Remember keeps the roles for the log at path, so that every later reading of it takes them. It returns the file
// that holds them: one beside the log, or one of the user's own if that cannot be written. Empty roles forget them.
func Remember(path string, options ReadOptions) (file string, err error) {
	beside, own := rolesFiles(path, options.Study)
	if err := os.Remove(own); err != nil && isRegular(own) {
		return "", err
	}
	if options.Roles == (Roles{}) {
		if err := os.Remove(beside); err == nil || !isRegular(beside) {
			return "", nil
		}
	}
	content, _ := json.MarshalIndent(options.Roles, "", "  ") // strings and a number cannot fail
	besideErr := replaceFile(beside, content)
	if besideErr == nil {
		return beside, nil
	}
	// The user's own file is read first, so an empty one hides what cannot be removed.
	if err = os.MkdirAll(filepath.Dir(own), 0o700); err == nil {
		err = replaceFile(own, content)
	}
	if err != nil {
		return "", fmt.Errorf("the roles cannot be remembered: %w, and %w", besideErr, err)
	}
	return own, nil
}

// remembered returns the roles that are kept for a log, if any. The error is only worth a warning.
func remembered(path, study string) (roles Roles, err error) {
	const mostBytes = 4 << 20
	beside, own := rolesFiles(path, study)
	for _, name := range []string{own, beside} {
		if !isRegular(name) {
			continue
		}
		file, err := os.Open(name)
		if err == nil {
			err = errors.Join(json.NewDecoder(io.LimitReader(file, mostBytes)).Decode(&roles), file.Close())
		}
		if err == nil && roles.Direction != "" && roles.Direction != Minimize && roles.Direction != Maximize {
			err = errors.New("the direction is neither minimize nor maximize")
		}
		if err != nil {
			return Roles{}, fmt.Errorf("%s: the roles in %s cannot be read (%w), and are passed over; remove that file, or choose again in dfotui attach", path, name, err)
		}
		break
	}
	return roles, nil
}

// rolesFiles follows links, so that a log has the same roles under any name, and the XDG rule for a program's state.
func rolesFiles(path, study string) (beside, own string) {
	path, inPath := Locate(path)
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if inPath != "" {
		study = inPath
	}
	if study != "" {
		path += fmt.Sprintf(".%.4x", sha256.Sum256([]byte(study)))
	}
	state := os.Getenv("XDG_STATE_HOME")
	if !filepath.IsAbs(state) {
		state = filepath.Join(os.Getenv("HOME"), ".local", "state")
	}
	beside = filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".dfotui-roles")
	return beside, filepath.Join(state, "dfotui", "roles", fmt.Sprintf("%.16x.json", sha256.Sum256([]byte(path))))
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// replaceFile never shows a reader half of the content, and does not write through a link.
func replaceFile(path string, content []byte) error {
	draft, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".draft-")
	if err != nil {
		return err
	}
	_, err = draft.Write(append(content, '\n'))
	err = errors.Join(err, draft.Chmod(fs.FileMode(0o644)), draft.Close())
	if err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		os.Remove(draft.Name())
	}
	return err
}

package trace

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ncruces/go-sqlite3"
)

// storedDatabase is a database that testdata/optuna/make.py wrote with that version of Optuna.
func storedDatabase(t testing.TB, version string) []byte {
	packed, err := os.ReadFile("testdata/optuna/" + version + ".db.gz")
	if err != nil {
		t.Fatal(err)
	}
	unpacker, _ := gzip.NewReader(bytes.NewReader(packed))
	content, err := io.ReadAll(unpacker)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

type database struct {
	t    testing.TB
	path string
}

func newDatabase(t testing.TB, version string) database {
	d := database{t, filepath.Join(t.TempDir(), "study.db")}
	d.write(storedDatabase(t, version))
	return d
}

// newEmptyStudy has one study, "mixed", which maximizes.
func newEmptyStudy(t testing.TB) database {
	d := newDatabase(t, "4.8")
	d.do(`DELETE FROM trial_params; DELETE FROM trial_values; DELETE FROM trial_system_attributes; DELETE FROM trials;
		DELETE FROM study_system_attributes; DELETE FROM study_directions WHERE study_id > 1; DELETE FROM studies WHERE study_id > 1`)
	return d
}

func (d database) write(content []byte) {
	if err := os.WriteFile(d.path, content, 0o644); err != nil {
		d.t.Fatal(err)
	}
}

func (d database) do(format string, arguments ...any) {
	d.t.Helper()
	conn, err := sqlite3.Open(d.path)
	if err == nil {
		err = errors.Join(conn.Exec("PRAGMA foreign_keys = off; PRAGMA synchronous = off; BEGIN;"+fmt.Sprintf(format, arguments...)+"; COMMIT"), conn.Close())
	}
	if err != nil {
		d.t.Fatal(err)
	}
}

// addTrials adds complete ones, each worth its id. One starts every second, and takes up to 6.
func (d database) addTrials(study, from, to, parameters int) {
	d.do(`CREATE TEMP TABLE n AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < max(%[3]d, %[4]d)) SELECT i FROM n;
		CREATE TEMP TABLE ids AS SELECT i FROM n WHERE i BETWEEN %[2]d AND %[3]d;
		CREATE TEMP TABLE names AS SELECT i AS k FROM n WHERE i <= %[4]d;
		INSERT INTO trials SELECT i, i - 1, %[1]d, 'COMPLETE', datetime(1e9 + i, 'unixepoch'), datetime(1e9 + i + i * i %% 7, 'unixepoch') FROM ids;
		INSERT INTO trial_values SELECT NULL, i, 0, i, 'FINITE' FROM ids;
		INSERT INTO trial_params SELECT NULL, i, 'x' || k, sin(i * k), '{"name": "FloatDistribution", "attributes": {"step": null, "low": -1.0, "high": 1.0, "log": false}}' FROM ids CROSS JOIN names`,
		study, from, to, parameters)
}

func (d database) follow(options ReadOptions) *Follower {
	follower := Follow(d.path, options)
	d.t.Cleanup(func() { follower.Close() })
	follower.ShowUnfinished()
	return follower
}

func (r *reading) values() (values []float64) {
	for _, eval := range r.evals() {
		values = append(values, float64(eval.F))
	}
	return values
}

func (r *reading) runningNumbers() (numbers []int) {
	for _, trial := range r.Running {
		numbers = append(numbers, trial.Number)
	}
	return numbers
}

type optunaTrial struct {
	State      string
	Values     []string
	Params     map[string]string
	Infeasible bool
	Seconds    float64
}

func (want optunaTrial) differsFrom(layout Layout, eval *Eval, objective int) bool {
	params, wanted := map[string]string{}, map[string]string{}
	for name, value := range want.Params {
		if number, err := strconv.ParseFloat(value, 64); err == nil {
			value = fmt.Sprint(number)
		}
		wanted[name] = value
	}
	for i, x := range eval.X {
		params[layout.Variables[i]] = fmt.Sprint(x)
	}
	for i, choice := range eval.Categories {
		params[layout.Categories[i]] = choice
	}
	maps.DeleteFunc(params, func(_, value string) bool { return value == "" || value == "NaN" })
	failure := map[string]string{"PRUNED": "pruned", "FAIL": "failed"}[want.State]
	if failure == "" {
		f, _ := strconv.ParseFloat(want.Values[objective], 64)
		if float64(eval.F) != f {
			return true
		}
		if math.IsInf(f, 0) {
			failure = "infinite"
		}
	}
	return eval.Failure != failure || eval.Infeasible != want.Infeasible || math.Abs(eval.Time-want.Seconds) > 1e-5 || !maps.Equal(params, wanted)
}

func TestDatabasesReadAsOptunaReadsThem(t *testing.T) {
	for _, version := range []string{"1.2", "2.10", "3.1", "4.8"} {
		var studies map[string]struct {
			Directions []Direction
			Trials     []optunaTrial
		}
		content, _ := os.ReadFile("testdata/optuna/" + version + ".json")
		if err := json.Unmarshal(content, &studies); err != nil {
			t.Fatal(err)
		}
		d := newDatabase(t, version)
		for name, want := range studies {
			for objective, direction := range want.Directions {
				options := ReadOptions{Study: name}
				if len(want.Directions) > 1 {
					options.FCol = fmt.Sprint("values_", objective)
				}
				got := mustRead(t, d.path, options)
				if got.Direction != direction || got.Study != name || len(got.evals()) != len(want.Trials) || got.Warnings != nil || got.Running != nil {
					t.Fatalf("%s, %s: got %s", version, name, got)
				}
				for i, eval := range got.evals() {
					if want.Trials[i].differsFrom(got.Layout, eval, objective) {
						t.Errorf("%s, %s: got %+v, want %+v", version, name, eval, want.Trials[i])
					}
				}
			}
		}
		var got reading
		got.catchUp(d.follow(ReadOptions{Study: "mixed"}))
		if got.understood() != "optuna-database value(x rate layers batch beta){kind} maximize" || fmt.Sprint(got.LogScale, got.runningNumbers()) != "[rate layers] [12]" {
			t.Errorf("%s: got %s, with log scales %v and running %v", version, got.understood(), got.LogScale, got.Running)
		}
	}
}

func TestFlagsAndPathsChooseWhatIsReadOfADatabase(t *testing.T) {
	d := newDatabase(t, "4.8")
	t.Chdir(filepath.Dir(d.path))
	for _, c := range []struct {
		path    string
		options ReadOptions
		want    string
	}{
		{"study.db", ReadOptions{}, `of the studies mixed, pair, constrained, unused, only the newest with a finished trial is read, \"constrained\"; name another with --study`},
		{"sqlite:///study.db?timeout=5#mixed", ReadOptions{Format: "optuna-database"}, "maximize\n[]\n12 records"},
		{"sqlite:///" + d.path, ReadOptions{Study: "unused"}, "value() minimize\n[]\n0 records"},
		{"study.db#pair", ReadOptions{}, "optuna-database drag(x) minimize"},
		{"study.db#pair", ReadOptions{FCol: "lift"}, " lift(x) maximize"},
		{"study.db#pair", ReadOptions{FCol: "values_lift"}, "values_lift(x) maximize"},
		{"study.db#mixed", ReadOptions{FCol: "user_attrs_cost", XCols: "rate"}, "user_attrs_cost(rate)\n"},
		{"study.db#mixed", ReadOptions{FCol: "price"}, `error: study.db#mixed: no column "price" among value,`},
		{"study.db#mixed", ReadOptions{Format: "csv"}, "--format and --pattern are ignored"},
		{"study.db", ReadOptions{Study: "Mixed"}, `error: study.db: there is no study "Mixed" among mixed, pair, constrained, unused`},
		{"sqlite:///other.db#mixed", ReadOptions{}, "file does not exist"},
		{"mssql://me:secret@db/optuna", ReadOptions{}, "error: mssql://me@db/optuna: of servers, only postgresql:// and mysql:// are read"},
		{"postgresql://me:secret@db:port/optuna", ReadOptions{}, "its port is not a number"},
		{"postgresql://me:secret@db/optuna?sslmode=maybe&sslpassword=secret", ReadOptions{}, "its settings cannot be used: sslmode is invalid"},
	} {
		if got := read(c.path, c.options).String(); !strings.Contains(got, c.want) || strings.Contains(got, "secret") {
			t.Errorf("%s with %+v: want %s in\n%s", c.path, c.options, c.want, got)
		}
	}
	if got := fmt.Sprint(Studies("study.db")); got != "[mixed pair constrained unused]" {
		t.Errorf("the studies are %s", got)
	}
}

func TestAPathIsSplitOnlyWhereNoFileHasIt(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"a#1.db", "a", "journal.log", "my runs.db"} {
		os.WriteFile(name, nil, 0o644)
	}
	for path, want := range map[string][2]string{
		"a#1.db": {"a#1.db"}, "a#1.db#s": {"a#1.db", "s"}, "journal.log#a/b#c": {"journal.log", "a/b#c"}, "later.sqlite3#s": {"later.sqlite3", "s"}, "run#2.csv": {"run#2.csv"},
		"sqlite:////abs/s.db": {"/abs/s.db"}, "sqlite+pysqlite:///file:s.db?mode=ro&uri=true": {"s.db"}, "sqlite:///my%20runs.db": {"my runs.db"}, "sqlite:///a#1.db": {"a#1.db"},
		"a#2.csv": {"a#2.csv"},
	} {
		if file, study := Locate(path); [2]string{file, study} != want {
			t.Errorf("%s is the study %q in %q", path, study, file)
		}
	}
}

func TestALiveStudyIsFollowedThroughItsLife(t *testing.T) {
	d := newEmptyStudy(t)
	empty, _ := os.ReadFile(d.path)
	os.Remove(d.path)
	follower, got := d.follow(ReadOptions{}), &reading{}
	var last Batch
	expect := func(when, want string) {
		t.Helper()
		before := last
		last = got.catchUp(follower)
		if state := fmt.Sprint(got.Study, got.values(), got.runningNumbers(), got.resets, last.Missing, got.err); state != want {
			t.Fatalf("%s: got %s, want %s", when, state, want)
		}
		if len(last.Layout.Running) != len(before.Layout.Running) && last.Read == before.Read {
			t.Errorf("%s: a feed would see no news", when)
		}
	}
	expect("at first", "[] [] 0 true <nil>")
	d.do("CREATE TABLE studies (study_id INTEGER PRIMARY KEY, study_name)")
	expect("with one table", "[] [] 0 false <nil>")
	d.write(empty)
	expect("with no trial", "mixed[] [] 0 false <nil>")
	d.addTrials(1, 1, 4, 1)
	d.do("UPDATE trials SET state = iif(trial_id = 4, 'WAITING', 'RUNNING') WHERE trial_id != 2")
	expect("out of turn", "mixed[2] [0 2] 0 false <nil>")
	d.do("UPDATE trials SET state = 'RUNNING', datetime_start = '2001-09-09 02:00:00' WHERE trial_id = 4")
	expect("taken from the queue", "mixed[2] [0 2 3] 0 false <nil>")
	d.do("UPDATE trials SET state = 'COMPLETE' WHERE trial_id IN (1, 4)")
	expect("finished", "mixed[2 1 4] [2] 0 false <nil>")
	d.do("UPDATE trials SET state = 'COMPLETE', datetime_start = '2002-01-01 00:00:00', datetime_complete = NULL; UPDATE trial_values SET value = -value")
	expect("made again with the same ids", "mixed[-1 -2 -3 -4] [] 1 false <nil>")
	d.do("INSERT INTO studies VALUES (2, 'next'); INSERT INTO study_directions VALUES (2, 'MINIMIZE', 2, 0)")
	expect("beside an empty study", "mixed[-1 -2 -3 -4] [] 1 false <nil>")
	d.addTrials(2, 5, 5, 1)
	expect("after a newer study's first result", "next[5] [] 2 false <nil>")
	os.Remove(d.path)
	expect("removed", "next[5] [] 2 true <nil>")
	d.write([]byte("x,f\n1,8\n"))
	expect("replaced by a table", "[8] [] 3 false <nil>")
	d.write(empty)
	expect("and back", "mixed[] [] 4 false <nil>")
}

func TestALargeStudyComesInOrderAndIsReadOnce(t *testing.T) {
	const trials = 5000
	d := newEmptyStudy(t)
	d.addTrials(1, 1, trials, 1)
	follower, got := d.follow(ReadOptions{}), &reading{}
	got.catchUp(follower)
	end := func(id float64) float64 { return id + math.Mod(id*id, 7) + id/(2*trials) }
	if values := got.values(); len(values) != trials || got.resets > 0 || !slices.IsSortedFunc(values, func(a, b float64) int { return int(math.Copysign(1, end(a)-end(b))) }) {
		t.Fatalf("%d trials after %d resets, or not in the order that they ended", len(values), got.resets)
	}

	// A poll that looked at an old trial would now fail.
	d.do("UPDATE trials SET state = 'LOST' WHERE trial_id < %d", trials)
	d.addTrials(1, trials+1, trials+1, 1)
	if batch := got.catchUp(follower); got.err != nil || batch.Reset || len(batch.Records) != 1 {
		t.Errorf("%d new records, with error %v", len(batch.Records), got.err)
	}
	if err := read(d.path, ReadOptions{}).err; err == nil || !strings.Contains(err.Error(), `the state "LOST"`) {
		t.Errorf("a fresh reading gave %v", err)
	}
}

func TestEveryParameterAndConstraintMeansWhatOptunaSays(t *testing.T) {
	d := newEmptyStudy(t)
	d.addTrials(1, 1, 30, 6)
	// These would be counters, times and results in a table of unknown origin.
	d.do(`UPDATE trial_params SET param_value = trial_id, param_name = '["id", "step", "time", "rank", "loss", "7"]' ->> (substr(param_name, 2) - 1);
		UPDATE trial_params SET distribution_json = '{"name": "IntLogUniformDistribution"}' WHERE param_name = '7';
		UPDATE trial_params SET param_id = param_id + 1e6 WHERE param_name = 'id';
		INSERT INTO trial_system_attributes SELECT NULL, trial_id, 'constraints', coalesce('["[]", "[0.0, -Infinity]", "[-1, Infinity]", "null", "[1e-09]"]' ->> (trial_id - 1), '[-1]') FROM trials`)
	expect := func(want, warning string) {
		t.Helper()
		got := mustRead(t, d.path, ReadOptions{})
		var infeasible []int
		for _, eval := range got.evals() {
			if eval.Infeasible {
				infeasible = append(infeasible, int(eval.F))
			}
		}
		slices.Sort(infeasible)
		if state := fmt.Sprint(got.Variables, got.LogScale, infeasible); state != want || !strings.Contains(fmt.Sprint(got.Warnings), warning) {
			t.Errorf("got %s, with %q", state, got.Warnings)
		}
	}
	expect("[step time rank loss params_7 id] [params_7] [3 4 5]", "no values in 1 complete trial; such a trial counts as infeasible")
	// Version 5 goes on with the study, and has its own rule for a trial that lacks them.
	d.do(`DELETE FROM trial_system_attributes WHERE trial_id IN (6, 7);
		INSERT INTO trial_system_attributes VALUES (NULL, 6, 'constraints:mass', '0.5'), (NULL, 7, 'constraints:mass', '-0.5')`)
	expect("[step time rank loss params_7 id] [params_7] [3 5 6]", "no values in 1 complete trial; such a trial counts as feasible")
}

func TestAChangeOfZoneTakesNoTime(t *testing.T) {
	for _, c := range []struct {
		name, version, later, shift string
		seconds                     float64
	}{
		{"west of Greenwich", "4.8.0", "trial_id > 3", "+8 hours", 6},
		{"east of it", "4.8.0", "trial_id > 3", "-345 minutes", 6},
		{"workers of both versions", "4.8.0", "trial_id %% 2 = 0", "+8 hours", 6},
		{"a pause", "4.8.0", "trial_id > 3", "+485 minutes", 485*60 + 6},
		{"a pause of a day", "4.8.0", "trial_id > 3", "+24 hours", 24*3600 + 6},
		{"a pause where all times are UTC", "5.0.0", "trial_id > 3", "+8 hours", 8*3600 + 6},
	} {
		d := newEmptyStudy(t)
		d.addTrials(1, 1, 6, 1)
		d.do("UPDATE trials SET datetime_start = datetime(datetime_start, '%s') WHERE "+c.later+`;
			UPDATE trials SET datetime_complete = datetime(datetime_start, '+1 second'); UPDATE version_info SET library_version = '%s'`, c.shift, c.version)
		got := mustRead(t, d.path, ReadOptions{})
		if seconds := got.evals()[5].Time; seconds != c.seconds || fmt.Sprint(got.values()) != "[1 2 3 4 5 6]" {
			t.Errorf("%s: %v take %v s, want %v s", c.name, got.values(), seconds, c.seconds)
		}
	}
}

func TestAClockThatIsPutBackKeepsTheOrder(t *testing.T) {
	d := newEmptyStudy(t)
	d.addTrials(1, 1, 4, 1)
	d.do("UPDATE trials SET datetime_start = datetime(datetime_start, iif(trial_id > 2, '-1 hour', '+0 hours')); UPDATE trials SET datetime_complete = datetime_start")
	if got := fmt.Sprint(mustRead(t, d.path, ReadOptions{}).values()); got != "[1 2 3 4]" {
		t.Errorf("got %s", got)
	}
}

func TestARunningTrialStartedInTheZoneOfItsVersion(t *testing.T) {
	d := newEmptyStudy(t)
	d.addTrials(1, 1, 2, 1)
	d.do("UPDATE trials SET state = 'RUNNING', datetime_start = iif(trial_id = 1, '2020-01-02 03:04:05.500000', '2999-01-01 00:00:00')")
	for version, zone := range map[string]*time.Location{"4.8.0": time.Local, "5.0.0": time.UTC} {
		d.do("UPDATE version_info SET library_version = '%s'", version)
		var got reading
		got.catchUp(d.follow(ReadOptions{}))
		if want := []RunningTrial{{Started: time.Date(2020, 1, 2, 3, 4, 5, 5e8, zone)}, {Number: 1}}; !slices.Equal(got.Running, want) {
			t.Errorf("%s: got %v", version, got.Running)
		}
	}
}

func TestADamagedDatabaseIsRefusedOrReadRight(t *testing.T) {
	d, whole := newDatabase(t, "4.8"), storedDatabase(t, "4.8")
	want, refusals := mustRead(t, d.path+"#mixed", ReadOptions{}).String(), 0
	const page = 4096
	for at := page; at < len(whole); at += page {
		for _, damaged := range [][]byte{whole[:at], slices.Concat(whole[:at], make([]byte, page), whole[at+page:])} {
			d.write(damaged)
			got := read(d.path+"#mixed", ReadOptions{}).String()
			if strings.Contains(got, "study.db#mixed: this SQLite database is damaged") && strings.Contains(got, ".recover") {
				refusals++
			} else if got != want {
				t.Errorf("%d bytes, damaged at %d: got %s", len(damaged), at, got)
			}
		}
	}
	if refusals <= len(whole)/page {
		t.Errorf("only %d were refused", refusals)
	}
	os.Remove(d.path)
	d.do("CREATE TABLE results (x, f)")
	if got := read(d.path, ReadOptions{}).String(); !strings.Contains(got, "is not Optuna's: its tables are results; convert one with") {
		t.Errorf("got %s", got)
	}
}

func TestAJournalHasStudiesScalesAndRunningTrials(t *testing.T) {
	path := tempLog(t, `{"op_code": 0, "worker_id": "w", "study_name": "gone", "directions": [1]}
{"op_code": 1, "worker_id": "w", "study_id": 0}
{"op_code":0,"worker_id":"w","study_name":"pair","directions":[1, 2]}
{"op_code":0,"worker_id":"w","study_name":"last","directions":[1]}
{"op_code":4,"worker_id":"w","study_id":2,"state":1,"values":[9]}
{"op_code":4,"worker_id":"w","study_id":1,"datetime_start":"2024-01-31T10:00:00.000000"}
{"op_code":5,"worker_id":"w","trial_id":1,"param_name":"rate","param_value_internal":0.1,"distribution":"{\"name\": \"FloatDistribution\", \"attributes\": {\"log\": true}}"}
{"op_code":6,"worker_id":"w","trial_id":1,"state":1,"values":[3, 4]}
{"op_code":4,"worker_id":"w","study_id":1,"state":4,"datetime_start":null}
{"op_code":4,"worker_id":"w","study_id":1,"state":4,"datetime_start":null}
{"op_code":6,"worker_id":"w","trial_id":2,"state":0,"datetime_start":"2024-01-31T10:00:07.000000+00:00"}
`)
	var got reading
	got.catchUp(database{t, path + "#pair"}.follow(ReadOptions{FCol: "values_1"}))
	const want = "optuna-journal values_1(rate) maximize[4] [rate] [pair last] [{1 2024-01-31 10:00:07 +0000 UTC}] []"
	if state := fmt.Sprint(got.understood(), got.values(), got.LogScale, got.Studies, got.Running, got.Warnings); state != want {
		t.Errorf("got %s", state)
	}
	if got := fmt.Sprint(Studies(path), mustRead(t, path, ReadOptions{}).values()); got != "[pair last] [9]" {
		t.Errorf("got %s", got)
	}
	if err := read(path, ReadOptions{Study: "first"}).err; err == nil || !strings.Contains(err.Error(), `no study "first" among pair, last`) {
		t.Errorf("got %v", err)
	}
	table := tempLog(t, "x,f\n1,2\n")
	if got := mustRead(t, table, ReadOptions{Study: "s"}); !strings.Contains(got.String(), "--study is ignored") || Studies(table) != nil {
		t.Errorf("got %s", got)
	}
}

func FuzzDatabase(f *testing.F) {
	whole := storedDatabase(f, "2.10")
	f.Add(uint32(16), []byte{0xff, 0xff})
	f.Add(uint32(bytes.Index(whole, []byte(`"choices"`))), []byte(`"choices": [[[`))
	f.Add(uint32(bytes.Index(whole, []byte("CREATE TABLE trials"))), []byte("CREATE VIEW "))
	f.Fuzz(func(t *testing.T, at uint32, patch []byte) {
		content := slices.Clone(whole)
		copy(content[int(at)%len(content):], patch)
		for _, eval := range read(tempLog(t, string(content)), ReadOptions{Study: "mixed"}).evals() {
			if _, err := Encode(eval); err != nil {
				t.Fatal(err)
			}
		}
	})
}

// BenchmarkDatabase reads a study of 100,000 trials, and then polls it after each further trial.
func BenchmarkDatabase(b *testing.B) {
	for _, parameters := range []int{5, 10} {
		b.Run(fmt.Sprint(parameters, " parameters"), func(b *testing.B) { benchmarkDatabase(b, parameters) })
	}
}

func benchmarkDatabase(b *testing.B, parameters int) {
	const trials = 100_000
	d := newEmptyStudy(b)
	d.addTrials(1, 1, trials, parameters)
	b.Run("open", func(b *testing.B) {
		for b.Loop() {
			mustRead(b, d.path, ReadOptions{})
		}
	})
	follower, got, next := d.follow(ReadOptions{}), &reading{}, trials+1
	got.catchUp(follower)
	b.Run("poll", func(b *testing.B) {
		for b.Loop() {
			b.StopTimer()
			d.do(`INSERT INTO trials VALUES (%[1]d, %[1]d, 1, 'FAIL', NULL, NULL)`, next)
			next++
			b.StartTimer()
			got.catchUp(follower)
		}
	})
}

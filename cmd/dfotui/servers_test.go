package main

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	_ "github.com/go-sql-driver/mysql"
	_ "github.com/jackc/pgx/v5/stdlib"

	"dfotui/internal/clitest"
	"dfotui/trace"
)

// serverPassword is that of both users: worker, who owns the database lab, and reader, who may only read it.
const serverPassword = "hunter/2@x"

// A testServer is a PostgreSQL or MariaDB of one test's own, in a new folder, on a socket there and a free port of loopback.
type testServer struct {
	t       *testing.T
	dir     string
	port    string
	owner   *syscall.Credential // PostgreSQL will not run as root
	daemon  []string
	ending  syscall.Signal
	process *exec.Cmd

	scheme, socketOption string
	admin                *sql.DB // in lab
	passwordFile, entry  string  // in the home folder, and what gives it the reader's password
	passwordVariable     string
}

func newTestServer(t *testing.T) *testServer {
	if os.Getenv("DFOTUI_TEST_SERVERS") == "" {
		t.Skip("set DFOTUI_TEST_SERVERS=1 to have PostgreSQL and MariaDB started")
	}
	dir, err := os.MkdirTemp("", "db") // a socket's path must be short
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	s := &testServer{t: t, dir: dir, port: strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)}
	if nobody, err := user.Lookup("nobody"); err == nil && os.Getuid() == 0 {
		uid, _ := strconv.Atoi(nobody.Uid)
		gid, _ := strconv.Atoi(nobody.Gid)
		s.owner = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
		os.Chown(dir, uid, gid)
	}
	t.Cleanup(s.stop)
	return s
}

func startPostgreSQL(t *testing.T) *testServer {
	s := newTestServer(t)
	programs, _ := filepath.Glob("/usr/lib/postgresql/*/bin")
	if programs == nil {
		t.Fatal("Debian's postgresql is not installed")
	}
	bin, data := programs[len(programs)-1], filepath.Join(s.dir, "data")
	s.run(bin+"/initdb", "--no-sync", "--encoding=UTF8", "--locale=C", "--username=admin", "--auth=scram-sha-256", "--auth-local=trust", data)
	s.daemon = []string{bin + "/postgres", "-D", data, "-F", "-h", "127.0.0.1", "-p", s.port, "-k", s.dir}
	s.ending, s.scheme, s.socketOption = syscall.SIGINT, "postgresql+psycopg2", "host="+s.dir+"&port="+s.port
	s.passwordFile, s.entry, s.passwordVariable = ".pgpass", "127.0.0.1:"+s.port+":lab:reader:"+serverPassword+"\n", "PGPASSWORD"
	connect := func(database string) {
		s.connect("pgx", fmt.Sprintf("host=%s port=%s user=admin dbname=%s", s.dir, s.port, database))
	}
	connect("postgres")
	s.start()
	s.do("CREATE USER worker PASSWORD '"+serverPassword+"'", "CREATE USER reader PASSWORD '"+serverPassword+"' IN ROLE pg_read_all_data", "CREATE DATABASE lab OWNER worker")
	connect("lab")
	return s
}

func startMariaDB(t *testing.T) *testServer {
	s := newTestServer(t)
	socket := filepath.Join(s.dir, "socket")
	settings := []string{"--no-defaults", "--datadir=" + filepath.Join(s.dir, "data"), "--innodb-log-file-size=8M", "--innodb-flush-log-at-trx-commit=2", "--skip-name-resolve"}
	s.run(slices.Concat([]string{"mariadb-install-db"}, settings, []string{"--auth-root-authentication-method=normal", "--skip-test-db"})...)
	s.daemon = slices.Concat([]string{"/usr/sbin/mariadbd"}, settings, []string{"--bind-address=127.0.0.1", "--port=" + s.port, "--socket=" + socket})
	s.ending, s.scheme, s.socketOption = syscall.SIGTERM, "mysql+pymysql", "unix_socket="+socket
	s.passwordFile, s.entry, s.passwordVariable = ".my.cnf", "[client]\npassword = \""+serverPassword+"\"\n", "MYSQL_PWD"
	s.connect("mysql", "root@unix("+socket+")/")
	s.start()
	s.do("CREATE DATABASE lab", "GRANT ALL ON lab.* TO worker IDENTIFIED BY '"+serverPassword+"'", "GRANT SELECT ON lab.* TO reader IDENTIFIED BY '"+serverPassword+"'")
	s.connect("mysql", "root@unix("+socket+")/lab")
	return s
}

func (s *testServer) command(args ...string) *exec.Cmd {
	command := exec.Command(args[0], args[1:]...)
	command.Dir, command.SysProcAttr = s.dir, &syscall.SysProcAttr{Credential: s.owner}
	command.Env = append(os.Environ(), "TMPDIR="+s.dir)
	return command
}

func (s *testServer) run(args ...string) {
	if output, err := s.command(args...).CombinedOutput(); err != nil {
		s.t.Fatalf("%s: %v\n%s", args[0], err, output)
	}
}

func (s *testServer) connect(driver, address string) {
	admin, err := sql.Open(driver, address)
	if err != nil {
		s.t.Fatal(err)
	}
	admin.SetMaxIdleConns(0)
	s.admin = admin
	s.t.Cleanup(func() { admin.Close() })
}

func (s *testServer) start() {
	s.process = s.command(s.daemon...)
	if err := s.process.Start(); err != nil {
		s.t.Fatal(err)
	}
	clitest.Eventually(s.t, "the server answers", func() bool { return s.admin.Ping() == nil })
}

func (s *testServer) stop() {
	if s.process != nil {
		s.process.Process.Signal(syscall.SIGCONT)
		s.process.Process.Signal(s.ending)
		s.process.Wait()
		s.process = nil
	}
}

func (s *testServer) do(statements ...string) {
	s.t.Helper()
	for _, statement := range statements {
		if _, err := s.admin.Exec(statement); err != nil {
			s.t.Fatalf("%s: %v", statement, err)
		}
	}
}

// url takes the user, with any password.
func (s *testServer) url(user *url.Userinfo) string {
	return fmt.Sprintf("%s://%s@127.0.0.1:%s/lab", s.scheme, user, s.port)
}

// serverStudy has three workers share the study "live", beside one in another, until the file "enough" appears.
// They outlast a restart of the server. It then writes what Optuna makes of the study.
const serverStudy = `
import json, multiprocessing, os, sys, time
import optuna

def objective(trial):
    x, rate = trial.suggest_float("x", -5, 5), trial.suggest_float("rate", 1e-3, 1, log=True)
    time.sleep(rate / 5)
    trial.set_user_attr("reach", x + rate)
    if trial.suggest_categorical("kind", ["a", "é", None, "d"]) == "d":
        raise optuna.TrialPruned()
    return rate - x * x

def work(seed, name):
    created.wait()
    while not os.path.exists("enough") and os.path.exists("study.py"):
        try:
            study = optuna.load_study(study_name=name, storage=sys.argv[1], sampler=optuna.samplers.RandomSampler(seed))
            while not os.path.exists("enough") and os.path.exists("study.py"):
                study.optimize(objective, n_trials=1)
        except Exception:
            seed += 10
            time.sleep(0.2)

optuna.logging.set_verbosity(optuna.logging.CRITICAL)
processes = multiprocessing.get_context("fork")  # before any connection is open, which must not be shared
created = processes.Event()
workers = [processes.Process(target=work, args=job, daemon=True) for job in enumerate(["live", "live", "live", "other"])]
for worker in workers:
    worker.start()
optuna.create_study(study_name="other", storage=sys.argv[1])
optuna.create_study(study_name="live", storage=sys.argv[1], direction="maximize")
created.set()
for worker in workers:
    worker.join()
study = optuna.load_study(study_name="live", storage=sys.argv[1])
done = [t for t in study.trials if t.state.is_finished()]
with open("result", "w") as out:
    json.dump({"Values": sorted(t.value for t in done if t.value is not None), "Trials": len(done), "Best": study.best_value,
               "X": [study.best_params["x"], study.best_params["rate"]]}, out)
`

func TestServersOfOptuna(t *testing.T) {
	for name, start := range map[string]func(*testing.T) *testServer{"PostgreSQL": startPostgreSQL, "MariaDB": startMariaDB} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server, w := start(t), newWorkspace(t)
			followAcrossARestart(t, server, w)
			checkEachWayToLogIn(t, server, w)
			checkATrialCommittedLate(t, server)
		})
	}
}

type optunaAnswer struct {
	Values, X []float64
	Trials    int
	Best      float64
}

// A studyFollower keeps what a follower has given.
type studyFollower struct {
	*trace.Follower
	values              []float64
	trials, mostRunning int
}

func followStudy(t *testing.T, storage string) *studyFollower {
	f := &studyFollower{Follower: trace.Follow(storage, trace.ReadOptions{})}
	f.ShowUnfinished()
	t.Cleanup(func() { f.Close() })
	return f
}

func (f *studyFollower) poll() *studyFollower {
	batch, _ := f.Poll() // the study may be missing, or the server lost
	if batch.Reset {     // a parameter's first value may change what the columns mean
		f.values, f.trials = nil, 0
	}
	for _, record := range batch.Records {
		if f.trials++; record.(*trace.Eval).Failure == "" {
			f.values = append(f.values, float64(record.(*trace.Eval).F))
		}
	}
	f.mostRunning = max(f.mostRunning, len(batch.Layout.Running))
	return f
}

func followAcrossARestart(t *testing.T, server *testServer, w workspace) {
	asWorker, asReader := server.url(url.UserPassword("worker", serverPassword)), server.url(url.UserPassword("reader", serverPassword))+"#live"
	w.write("study.py", serverStudy)
	follower := followStudy(t, asReader)
	watch := w.background("watch", "--trace", "watched.jsonl", "--log", asReader, "--on-end", "env > hook", "--", pythonWith(t, "optuna"), "study.py", asWorker)
	clitest.Eventually(t, "a trial has begun", func() bool { return follower.poll().mostRunning > 0 })
	clitest.Eventually(t, "several workers have run 20 trials", func() bool { return follower.poll().trials >= 20 && follower.mostRunning > 1 })
	screen := w.screen("attach", asReader)
	screen.WaitFor("FOLLOWING", "maximize")

	server.stop()
	screen.WaitFor("LOST")
	clitest.Eventually(t, "the trace says that it is lost", func() bool { return strings.Contains(w.read("watched.jsonl"), "the server is lost") })
	before := follower.poll().trials
	server.start()
	screen.WaitFor("FOLLOWING")
	clitest.Eventually(t, "10 more trials are followed", func() bool { return follower.poll().trials >= before+10 })

	w.write("enough", "")
	if err := watch.Wait(); err != nil {
		t.Fatalf("%v:\n%s\n%s", err, watch.Stderr, w.read("watched.jsonl.out"))
	}
	var want optunaAnswer
	if err := json.Unmarshal([]byte(w.read("result")), &want); err != nil {
		t.Fatal(err)
	}
	clitest.Eventually(t, "every trial is followed", func() bool { return follower.poll().trials >= want.Trials })
	if follower.trials != want.Trials || !slices.Equal(slices.Sorted(slices.Values(follower.values)), want.Values) {
		t.Errorf("followed %d trials with %v, but Optuna has %+v", follower.trials, follower.values, want)
	}
	if s := w.status("watched.jsonl"); s.Evaluations != want.Trials || s.Best.F != want.Best || !slices.Equal(s.Best.X, want.X) || s.End.Reason != "exited" {
		t.Errorf("watched %+v, but Optuna has %+v", s, want)
	}
	var report runStatus
	printed := w.output("report", "--json", asReader)
	if json.Unmarshal([]byte(printed), &report); report.Evaluations != want.Trials || report.Best.F != want.Best || !strings.Contains(printed, `"reach"`) {
		t.Errorf("the report is %s, but Optuna has %+v", printed, want)
	}

	list := w.screen("replay", strings.TrimSuffix(asReader, "#live"))
	list.WaitFor("2 runs", "live", "other")
	shown := map[string]string{
		"the screen": screen.Raw(), "the list": list.Raw(), "the report": printed, "the trace": w.read("watched.jsonl"), "the hook": w.read("hook"),
		"watch": fmt.Sprint(watch.Stdout, watch.Stderr), "the export": w.output("export", "--to", "trace", asReader), "the replay": w.output("replay", asReader),
	}
	for place, text := range shown {
		if text == "" || strings.Contains(text, "hunter") {
			t.Errorf("%s is empty, or has the password:\n%s", place, text)
		}
	}
}

func checkEachWayToLogIn(t *testing.T, server *testServer, w workspace) {
	plain, home := server.url(url.User("reader")), t.TempDir()
	if err := os.WriteFile(filepath.Join(home, server.passwordFile), []byte(server.entry), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ storage, variable, want string }{
		{plain, "HOME=" + home, "optuna-database"},
		{plain, server.passwordVariable + "=" + serverPassword, "optuna-database"},
		{plain + "?password=" + url.QueryEscape(serverPassword), "", "optuna-database"},
		{fmt.Sprintf("%s://reader:%s@/lab?%s", server.scheme, serverPassword, server.socketOption), "", "optuna-database"},
		{server.url(url.UserPassword("reader", "hunter3")), "", "refuses the login"},
		{strings.Replace(server.url(url.UserPassword("reader", serverPassword)), "/lab", "/lob", 1), "", "check the database's name"},
	} {
		command := clitest.Command(w.dir, "report", c.storage)
		if command.Env = append(command.Environ(), "HOME="+w.dir); c.variable != "" {
			command.Env = append(command.Env, c.variable)
		}
		if output, _ := command.CombinedOutput(); !strings.Contains(string(output), c.want) || strings.Contains(string(output), "hunter") {
			t.Errorf("%s with %q: want %s in\n%s", c.storage, c.variable, c.want, output)
		}
	}
}

// checkATrialCommittedLate has a worker stall in the midst of adding a trial, with its study locked, while another study goes on.
// Reading must not wait for it, nor miss its trial, whose id is then not the highest.
func checkATrialCommittedLate(t *testing.T, server *testServer) {
	const add = "INSERT INTO trials (number, study_id, state) SELECT 9999, study_id, 'FAIL' FROM studies WHERE study_name = "
	stalled, err := server.admin.Begin()
	if err != nil {
		t.Fatal(err)
	}
	defer stalled.Rollback()
	for _, statement := range []string{"UPDATE studies SET study_name = 'live' WHERE study_name = 'live'", add + "'live'"} {
		if _, err := stalled.Exec(statement); err != nil {
			t.Fatal(err)
		}
	}
	server.do(add + "'other'")
	var finished int
	if err := server.admin.QueryRow("SELECT count(*) FROM trials NATURAL JOIN studies WHERE study_name = 'live' AND state != 'RUNNING'").Scan(&finished); err != nil {
		t.Fatal(err)
	}
	follower := followStudy(t, server.url(url.UserPassword("reader", serverPassword))+"#live")
	clitest.Eventually(t, "the study is read", func() bool { return follower.poll().trials == finished })
	if err := stalled.Commit(); err != nil {
		t.Fatal(err)
	}
	clitest.Eventually(t, "the late trial is read", func() bool { return follower.poll().trials == finished+1 })
}

func TestAPasswordIsInNoError(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	// No server has this socket.
	missing := "postgresql://me:hunter2@/lab?host=" + w.dir
	for _, args := range [][]string{
		{"report", missing}, {"report", "--", missing}, {"replay", missing}, {"attach", missing}, {"export", missing, missing}, {missing}, {"ctl", missing, "status"},
		{"resume", missing}, {"study", "stop", missing}, {"run", "--from=" + missing, "--", "true"}, {"report", "postgress://me:hunter2@db/lab"},
		{"report", "mysql://me:hunter2@/lab?unix_socket=" + w.path("socket")},
	} {
		if got := clitest.Run(t, w.dir, args...); got.Stderr == "" || strings.Contains(got.Stdout+got.Stderr, "hunter2") {
			t.Errorf("%q: %+v", args, got)
		}
	}
}

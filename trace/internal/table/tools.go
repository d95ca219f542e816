package table

import "dfotui/trace/internal/record"

// tools are the programs whose tables are known. The first whose signs are all among a table's names gives the roles.
var tools = []tool{
	{name: "dfotui", signs: `eval f phi1_ratio phi1_met verdict`, exact: true, rules: []rule{
		is(RoleEvaluations, `eval`), is(RoleObjective, `f`), is(RoleState, `status`), is(roleFailed, `failure`),
		is(roleSamples, `samples`), is(roleStandardError, `se`), is(RoleClock, `elapsed`),
		is(RoleIgnored, `best noise phi\d_ratio phi\d_met verdict role calls`),
		{names: `choice\.(.+)`, choice: true}, is(RoleOutput, `output\.(.+)`), is(RoleVariable, `x\.(.+) .*`),
	}},
	{name: "scikit-learn", signs: `mean_test_.+ (?:rank|std|split0)_test_.+`, direction: record.Maximize, rules: []rule{
		is(RoleVariable, `param_(.+)`), is(RoleObjective, `mean_test_.+`), is(RoleOutput, `mean_train_.+`),
		is(RoleIgnored, `(?:std|rank|split\d+|mean)_.+ iter n_resources`),
	}},
	{name: "Weights & Biases", signs: `Name State|Sweep|Runtime Created|Runtime`, rules: []rule{
		is(RoleClock, `Created`), is(RoleState, `State`), is(roleMeasure, `Runtime`),
		is(RoleIgnored, `Name Notes User Tags Sweep ID Group Job\sType Hostname Description Commit GitHub GPU\s\w+
			Updated End\sTime _\w.* epoch`),
	}},
	{name: "Weights & Biases", signs: `(?:.+\.)?_runtime (?:.+\.)?_timestamp`, rules: []rule{
		is(RoleClock, `(?:.+\.)?_timestamp`), is(RoleIgnored, `(?:.+\.)?_\w.* name epoch`),
	}},
	{name: "MLflow", signs: `run_id start_time metrics\..+`, rules: []rule{ // search_runs
		is(RoleIgnored, `run_id experiment_id artifact_uri tags\..+`),
	}},
	{name: "MLflow", signs: `Run\sID Source\sType Status`, rules: []rule{ // Download CSV
		is(RoleClock, `Start\sTime`), is(RoleIgnored, `Run\sID Name Source\sType Source\sName User Duration`),
	}},
	// The metrics come before the parameters, with nothing to tell where they end.
	{name: "Ax", signs: `trial_index arm_name trial_status`, resultsFirst: true, rules: []rule{
		is(RoleTrial, `trial_index`), is(roleFeasible, `is_feasible`), is(RoleObjective, `(?i:result)`),
		is(RoleIgnored, `arm_name generation_method generation_node (?:status_|fail_)?reason`),
	}},
	{name: "SPOTPY", signs: `like1 par.+ chain`, likely: record.Maximize, rules: []rule{ // SCE-UA, for one, minimizes
		is(RoleObjective, `like\d+`), is(RoleVariable, `par(.+)`), is(RoleIgnored, `.*`),
	}},
	{name: "OSTRICH", signs: `Run obj\.function`, direction: record.Minimize, rules: []rule{ // OstModel0.txt
		is(RoleTrial, `Run`), is(RoleObjective, `obj\.function`), is(RoleVariable, `.*`),
	}},
	{name: "OSTRICH", signs: `iter|gen|trial obj\.\sfunction|best\sfitness`, delimiter: Spaces, direction: record.Minimize, rules: []rule{
		is(RoleObjective, `obj\.\sfunction best\sfitness`), is(RoleIgnored, `lambda .+\s.+`), is(roleIteration, `iter|gen|trial`),
		is(RoleVariable, `.+`), // OstOutput0.txt
	}},
	{name: "Xopt", signs: `xopt_error`, rules: []rule{
		is(RoleTrial, `xopt_index`), is(roleFailed, `xopt_error`), is(RoleIgnored, `xopt_.+`),
	}},
	{name: "Ultralytics", signs: `fitness lr0 lrf`, direction: record.Maximize, rules: []rule{
		is(RoleObjective, `fitness`), is(RoleVariable, `.*`),
	}},
	{name: "PEST++", signs: `model_runs_completed total_phi`, direction: record.Minimize, rules: []rule{
		is(RoleEvaluations, `model_runs_completed`), is(roleIteration, `iteration`), is(RoleObjective, `total_phi`),
		is(RoleOutput, `.*`),
	}},
	{name: "DeepHyper", format: "deephyper", direction: record.Maximize, failure: "F",
		signs: `objective(?:_0)? job_id|worker_rank|elapsed_sec|timestamp_gather (?:m:)?timestamp_(?:submit|start)|duration`,
		rules: []rule{
			is(RoleObjective, `objective(?:_.+)?`), is(RoleClock, `elapsed_sec (?:m:)?timestamp_(?:gather|end)`),
			is(RoleVariable, `p:(.+)`), is(RoleIgnored, `job_id id worker_rank (?:m:)?timestamp_.+ pareto_efficient sol\..+`),
			is(RoleOutput, `m:(.+)`),
		}},
	{name: "bayes_opt", signs: `target params\..+`, only: `target params\..+ datetime\..+ constraint allowed`, direction: record.Maximize,
		rules: []rule{is(RoleObjective, `target`)}},
	{name: "bayes_opt", signs: `^$ iter target`, delimiter: '|', direction: record.Maximize, rules: []rule{
		is(RoleObjective, `target`), is(roleIteration, `iter`), is(roleFeasible, `allowed`), is(RoleVariable, `.+`),
	}},
	{name: "Nevergrad", signs: `#loss #num-tell`, direction: record.Minimize, rules: []rule{
		is(RoleObjective, `#loss`), is(RoleIgnored, `#.* .*#sigma`),
	}},
	// Its header goes on in a second line, so the run time is named Objective too.
	{name: "bayesopt", signs: `Iter Eval BestSoFar`, direction: record.Minimize, rules: []rule{
		is(roleIteration, `Iter`), is(RoleState, `Eval`), is(RoleObjective, `(Objective).*`),
		is(RoleIgnored, `BestSoFar Constraint.* Active.*`), is(RoleVariable, `.+`),
	}},
}

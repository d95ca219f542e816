package trace

import (
	"reflect"
	"testing"
	"time"
)

// fill gives every field of a record a value of its own, so that a field the decoder forgets is noticed.
func fill(v reflect.Value, next *int) {
	*next++
	switch v.Interface().(type) {
	case time.Time:
		v.Set(reflect.ValueOf(time.Unix(int64(*next), 0).UTC()))
		return
	case Horizon:
		v.Set(reflect.ValueOf(Horizon{Evaluations: *next}))
		return
	case Target:
		v.Set(reflect.ValueOf(Target{Value: float64(*next)}))
		return
	case Threshold:
		v.Set(reflect.ValueOf(Threshold{Kappa: Window{Count: *next}, Mu: 0.5}))
		return
	}
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), next)
	case reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).Tag.Get("json") != "-" {
				fill(v.Field(i), next)
			}
		}
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fill(v.Index(0), next)
		fill(v.Index(1), next)
	case reflect.Array:
		for i := range v.Len() {
			fill(v.Index(i), next)
		}
	case reflect.String:
		v.SetString("\"NaN\", é\\ }\n" + time.Duration(*next).String())
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Float64:
		v.SetFloat(1 / float64(*next))
	default:
		v.SetInt(int64(*next))
	}
}

func TestRecordsComeBackUnchanged(t *testing.T) {
	records := []Record{&Header{}, &Call{}, &Eval{}, &Iter{}, &Event{}, &End{}}
	next := 1
	for _, record := range records {
		fill(reflect.ValueOf(record).Elem(), &next)
	}
	records[0].(*Header).Version = Version
	var content []byte
	for _, record := range records {
		line, err := Encode(record)
		if err != nil {
			t.Fatal(err)
		}
		content = append(content, line...)
	}
	got := checkGrowth(t, tempLog(t, ""), content, ReadOptions{}, 3)
	if len(got.records) != len(records) {
		t.Fatalf("got %s", got)
	}
	for i, want := range records {
		if !reflect.DeepEqual(got.records[i], want) {
			t.Errorf("got  %+v\nwant %+v", got.records[i], want)
		}
	}
}

const traceHeader = `{"type":"header","version":1,"direction":"maximize","variables":[{"name":"span"}]}` + "\n"

var traceCases = []logCase{
	{name: "bare lines", content: `{"f": 1.5, "x": [0.1, 2]}
{"x": [NaN, null], "f": -Infinity}
{"f": null, "x": [1, 2]}
{"f": "2.5", "x": [1, 2], "samples": 4.0, "t": 3}
`, understood: "dfotui f(x1 x2)", rows: "1.5[0.1 2]; infinite[NaN NaN]; not a number[1 2]; 2.5[1 2] n=4 t=3"},
	{name: "what is unknown", content: traceHeader + `{"type":"gpu","f":"hot","x":{}}
{"f":"hot","type":"gpu"}
{"note":"no value here"}
{"type":"eval","loss":7,"more":{"f":[9,"]"]},"f":1,"x":[2]}
`, understood: "dfotui f(span) maximize", rows: "1[2]"},
	{name: "a script's own type", content: `{"type":"trial","f":2,"x":[1,2]}` + "\n" + `{"type":"polish","f":1,"x":[3,4]}`, understood: "jsonl f(x1 x2)", rows: "2[1 2]; 1[3 4]"},
	{name: "a script's own numbered type", content: `{"f":2,"x":[1,2],"type":1}` + "\n" + `{"f":1,"x":[3,4],"type":2}`, understood: "jsonl f(x1 x2)", rows: "2[1 2]; 1[3 4]"},
	{name: "a value under an unknown type", content: traceHeader + `{"type":"eval","f":1}` + "\n" + `{"type":"EVAL","f":2}`, understood: "dfotui f(span) maximize skipped=1", rows: "1", warning: `log:3: row skipped: it has a value, but the unknown type "EVAL"`},
	{name: "a type that appears late", content: `{"f":1,"x":[1]}` + "\n" + `{"f":2,"x":[3],"type":"polish"}`, understood: "dfotui f(x1) skipped=1", rows: "1[1]", warning: "--format jsonl"},
	{name: "Python's constants in other records", content: `{"type":"iter","k":1,"x":[1],"f":NaN,"step":Infinity}`, understood: "dfotui f()"},
	{name: "a torn last line", content: traceHeader + `{"type":"eval","f":1}` + "\n" + `{"type":"eval","f":2`, understood: "dfotui f(span) maximize skipped=1", rows: "1", warning: "log:3: row skipped: it is cut short"},
	{name: "a torn line and the next", content: `{"f":1}` + "\n" + `{"f":2,"x":[1{"f":3}` + "\n" + `{"f":4}`, understood: "dfotui f() skipped=1", rows: "1; 4", warning: "log:2"},
	{name: "words for numbers", content: `{"f":1}` + "\n" + `{"f":"low"}`, understood: "dfotui f() skipped=1", rows: "1", warning: `"f" holds something that is not a number`},
	{name: "a point of another length", content: `{"f":1,"x":[1]}` + "\n" + `{"f":2,"x":[1,2]}`, understood: "dfotui f(x1)", rows: "1[1]; 2", warning: "log:2: the point has 2 coordinates"},
	{name: "two traces in one file", content: traceHeader + `{"f":1}` + "\n" + traceHeader + `{"f":2}`, understood: "dfotui f(span) maximize runs=2", rows: "2"},
	{name: "one array", content: `[{"type":"header","version":1}, {"type":"eval","f":1}, {"type":"iter","k":1,"f":9}]`, understood: "dfotui f()", rows: "1"},
	{name: "a newer version", content: `{"type":"header","version":2,"variables":7}`, err: "log:1: this trace has format version 2, and this dfotui reads up to 1; install a newer dfotui"},
	{name: "counts written as floats", content: `{"type":"header","version":1.0,"budget":1e3,"direction":"maximize","variables":[{"name":"2.0"}]}` + "\n" + `{"type":"iter","k":1.0,"f":0.5}`, understood: "dfotui f(2.0) maximize"},
	{name: "a fraction for a count", content: `{"type":"iter","k":1.5}`, understood: "dfotui f() skipped=1", warning: "this iter record cannot be read"},
	{name: "objects that share a line", content: `{"f":1,"x":[1,2]}{"f":2,"x":[3,4],"note":"}{"}{"f":3,"x":[5,6]}` + "\n\n\n", understood: "dfotui f(x1 x2)", rows: "1[1 2]; 2[3 4]; 3[5 6]"},
	{name: "our own progress lines", content: "job 7\ntrace wing.jsonl\nbest 1 2\nbest 3 4\n", err: "open its trace wing.jsonl"},
	{name: "a script's own state", content: `{"f":1,"x":[1,2],"feasible":false,"status":"ok"}` + "\n" + `{"f":0,"x":[3,4],"feasible":true,"status":"failed"}`, understood: "jsonl f(x1 x2)", rows: "1[1 2] infeasible; failed[3 4]"},
}

func TestTraces(t *testing.T) { checkLogs(t, traceCases) }

func TestAChangeInAnyFieldIsAReset(t *testing.T) {
	for i := range reflect.TypeFor[Eval]().NumField() {
		var changed Eval
		fill(reflect.ValueOf(&changed).Elem().Field(i), new(1))
		var filter resetFilter
		filter.filter(&Batch{Records: []Record{&Eval{}}})
		batch := Batch{Reset: true, Records: []Record{&changed}}
		if filter.filter(&batch); !batch.Reset {
			t.Errorf("%+v passes for an empty evaluation", changed)
		}
	}
}

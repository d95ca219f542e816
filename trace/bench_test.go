package trace

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"dfotui/internal/text"
)

// benchmarkLog writes about 20 MB of evaluations in full precision, as CSV or as a trace.
func benchmarkLog(b *testing.B, dim int, asTrace bool) (path string, rows int) {
	random, values := rand.New(rand.NewPCG(1, 1)), make([]float64, dim+1)
	var content strings.Builder
	if !asTrace {
		content.WriteString("f")
		for i := range dim {
			fmt.Fprint(&content, ",x", i+1)
		}
		content.WriteString("\n")
	}
	rows = 1_100_000 / len(values)
	for range rows {
		for i := range values {
			values[i] = 1 + random.NormFloat64()
		}
		if asTrace {
			line, _ := Encode(&Eval{F: Float(values[0]), X: values[1:]})
			content.Write(line)
		} else {
			content.WriteString(text.Exact(values, ",") + "\n")
		}
	}
	b.SetBytes(int64(content.Len()))
	b.ReportAllocs()
	return tempLog(b, content.String()), rows
}

func benchmarkReading(b *testing.B, dim int, asTrace bool, count func(path string) (int, error)) {
	path, rows := benchmarkLog(b, dim, asTrace)
	for b.Loop() {
		if got, err := count(path); err != nil || got != rows {
			b.Fatalf("read %d of %d rows: %v", got, rows, err)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	for _, dim := range []int{10, 1000} {
		b.Run(fmt.Sprintf("csv/n=%d/dfotui", dim), func(b *testing.B) { benchmarkReading(b, dim, false, countByRead) })
		b.Run(fmt.Sprintf("csv/n=%d/encoding-csv", dim), func(b *testing.B) { benchmarkReading(b, dim, false, countByEncodingCSV) })
	}
	b.Run("trace/n=10/dfotui", func(b *testing.B) { benchmarkReading(b, 10, true, countByRead) })
	b.Run("trace/n=10/encoding-json", func(b *testing.B) { benchmarkReading(b, 10, true, countByEncodingJSON) })
}

func countByRead(path string) (rows int, err error) {
	err = Read(path, ReadOptions{}, func(batch Batch) error {
		if batch.Reset {
			rows = 0
		}
		rows += len(batch.Records)
		return nil
	})
	return rows, err
}

func countByEncodingCSV(path string) (rows int, err error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	reader := csv.NewReader(bufio.NewReaderSize(file, 1<<18))
	reader.ReuseRecord = true
	for _, err = reader.Read(); err == nil; rows++ {
		var cells []string
		if cells, err = reader.Read(); err == io.EOF {
			return rows, nil
		}
		for _, cell := range cells {
			if _, err := strconv.ParseFloat(cell, 64); err != nil {
				return rows, err
			}
		}
	}
	return rows, err
}

func countByEncodingJSON(path string) (rows int, err error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	for decoder := json.NewDecoder(file); err == nil && decoder.More(); rows++ {
		err = decoder.Decode(new(Eval))
	}
	return rows, err
}

// A simulator's own output may outnumber the evaluations many times over.
func BenchmarkChatter(b *testing.B) {
	const chatter = "Time = 7, Courant number mean: 0.3 max: 1.2\nsmoothSolver:  Solving for Ux, residual = 1e-3, No Iterations 3\nWriting fields, please wait\nmesh check passed\nstep 4 done\n"
	for name, last := range map[string]string{"table": "a,loss\n1,2\n", "optuna": "Trial 0 finished with value: 1 and parameters: {}.\n"} {
		b.Run(name, func(b *testing.B) {
			path := tempLog(b, strings.Repeat(chatter, 4000)+last)
			b.SetBytes(int64(4000 * len(chatter)))
			for b.Loop() {
				if rows, err := countByRead(path); rows != 1 {
					b.Fatalf("read %d rows: %v", rows, err)
				}
			}
		})
	}
}

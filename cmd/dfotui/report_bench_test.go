package main

import (
	"bufio"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
	"time"

	"dfotui/internal/clitest"
)

// writeLargeLog writes a converging run in full precision: about 200 MB for a million rows of 10 variables.
// It is CSV, or else a trace of bare lines.
func writeLargeLog(b *testing.B, path string, rows, dim int) {
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	out, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 2))
	opening, closing := `{"x":[`, `],"f":%v}`+"\n"
	if filepath.Ext(path) == ".csv" {
		opening, closing = "", ",%v\n"
		for i := range dim {
			fmt.Fprint(out, "x", i+1, ",")
		}
		out.WriteString("f\n")
	}
	for row := range rows {
		radius, f := 3*math.Exp(-10*float64(row)/float64(rows)), 5+0.01*random.NormFloat64()
		line := append(out.AvailableBuffer(), opening...)
		for range dim {
			step := radius * random.NormFloat64()
			f += step * step
			line = append(strconv.AppendFloat(line, 1+step, 'g', -1, 64), ',')
		}
		out.Write(fmt.Appendf(line[:len(line)-1], closing, f))
	}
	if err := out.Flush(); err != nil {
		b.Fatal(err)
	}
}

// BenchmarkReport times the whole program, from its start to its exit. Beside it is pandas.read_csv
// on the same file, which only parses, timed without Python's start and the import.
func BenchmarkReport(b *testing.B) {
	const readCSV = "import pandas, sys, time; t = time.perf_counter(); pandas.read_csv(sys.argv[1]); print(time.perf_counter() - t, end='')"
	python := pythonWith(b, "pandas")
	for _, c := range []struct {
		name      string
		rows, dim int
	}{{"100k.csv", 100_000, 10}, {"1M.csv", 1_000_000, 10}, {"1M.jsonl", 1_000_000, 10}, {"wide.csv", 20_000, 1000}} {
		b.Run(c.name, func(b *testing.B) {
			dir := b.TempDir()
			writeLargeLog(b, filepath.Join(dir, c.name), c.rows, c.dim)
			var ours, theirs, ourMB, theirMB float64
			for b.Loop() {
				began := time.Now()
				_, ourMB = peakMemory(b, clitest.Command(dir, "report", "--json", c.name))
				if ours += time.Since(began).Seconds(); filepath.Ext(c.name) == ".csv" {
					var out string
					out, theirMB = peakMemory(b, exec.Command(python, "-c", readCSV, filepath.Join(dir, c.name)))
					seconds, _ := strconv.ParseFloat(out, 64)
					theirs += seconds
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(ours/float64(b.N), "s")
			b.ReportMetric(ourMB, "MB")
			if theirs > 0 {
				b.ReportMetric(theirs/float64(b.N), "pandas-s")
				b.ReportMetric(theirMB, "pandas-MB")
			}
		})
	}
}

// peakMemory runs a command. Linux counts the peak in KiB.
func peakMemory(b *testing.B, command *exec.Cmd) (output string, megabytes float64) {
	out, err := command.Output()
	if err != nil {
		b.Fatal(err)
	}
	return string(out), float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
}

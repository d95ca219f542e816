package formats

import (
	"bytes"
	"io"
	"os"
	"path/filepath"

	"dfotui/trace/internal/literal"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
)

// hpBandSter is the results.json of HpBandSter's json_result_logger. The points are in configs.json beside it.
func hpBandSter() Format {
	configs := &hpConfigs{points: map[string][]member{}}
	return historyFormat("hpbandster", configs.readResult, "submitted", "started", "finished")
}

// hpConfigs follows configs.json, to which a configuration is added before its first result.
type hpConfigs struct {
	offset int64
	points map[string][]member // by id
}

// readResult reads [id, budget, times, result, exception].
func (c *hpConfigs) readResult(h *history, line *parse.Line) bool {
	items := literal.Items(line.Text)
	if len(items) != 5 || len(literal.Items(items[0])) != 3 {
		return false
	}
	times, result := objectOf(items[2]), objectOf(items[3])
	t := trial{
		line: line.Number, objectives: numbered("loss", result["loss"]), parameters: c.point(h.log, items[0]),
		outputs: numbersAmong(membersOf(result["info"])),
		budget:  numberIn(items[1]), start: numberIn(times["started"]), end: numberIn(times["finished"]),
	}
	if result == nil {
		t.failure = "crashed"
	}
	if t.parameters == nil {
		h.notes = []string{"some points are missing, since no configs.json beside this file holds them; keep the two files together"}
	}
	h.direction, h.trials = record.Minimize, append(h.trials, t)
	return true
}

func (c *hpConfigs) point(log *parse.Log, id []byte) []member {
	key := func(id []byte) string { return string(bytes.Join(literal.Items(id), []byte(","))) }
	if point, found := c.points[key(id)]; found || !log.OnDisk {
		return point
	}
	path := filepath.Join(filepath.Dir(log.Path), "configs.json")
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	added, _ := io.ReadAll(io.NewSectionReader(file, c.offset, largestDocument)) // what is missing is reported as such
	c.offset += int64(bytes.LastIndexByte(added, '\n') + 1)
	for line := range bytes.Lines(bytes.TrimPrefix(added, []byte("\ufeff"))) {
		if items := literal.Items(line); len(items) > 1 {
			c.points[key(items[0])] = membersOf(items[1])
		}
	}
	return c.points[key(id)]
}

package trace

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// The files are real traces of format version 1. They are never edited: whatever
// changes, each of their lines must still be read with every field that it has.
func TestVersion1OpensWhole(t *testing.T) {
	for _, name := range []string{"driven", "built-in", "watched"} {
		path := filepath.Join("testdata", "version1", name+".jsonl")
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		var records []Record
		err = Read(path, ReadOptions{}, func(batch Batch) error {
			records = append(records, batch.Records...)
			return nil
		})
		lines := slices.Collect(bytes.Lines(content))
		if err != nil || len(records) != len(lines) {
			t.Fatalf("%s: %d records from %d lines: %v", name, len(records), len(lines), err)
		}
		for i, line := range lines {
			var stored, read map[string]json.RawMessage
			again, _ := Encode(records[i])
			if json.Unmarshal(line, &stored) != nil || json.Unmarshal(again, &read) != nil {
				t.Fatalf("%s:%d is not JSON", name, i+1)
			}
			for field, value := range stored {
				if !bytes.Equal(read[field], value) {
					t.Errorf("%s:%d: %s is %s, but was read as %s", name, i+1, field, value, read[field])
				}
			}
		}
	}
}

package catalog

import (
	"strings"
	"testing"
)

func TestDefaultComesFirst(t *testing.T) {
	if first := All()[0].Name; first != Default {
		t.Errorf("the first solver is %s, not %s", first, Default)
	}
}

func TestLookupListsTheNames(t *testing.T) {
	if method, err := Lookup("VSS"); err != nil || method.Name != "vss" {
		t.Errorf("got %q, %v", method.Name, err)
	}
	if _, err := Lookup("simplex"); err == nil || !strings.Contains(err.Error(), "fd-qn, saa") {
		t.Errorf("got %v", err)
	}
}

func TestListedDefaultsCanBeGivenBack(t *testing.T) {
	for _, method := range All() {
		var given []string
		for _, option := range method.Options() {
			given = append(given, option.Key+"="+option.Default)
		}
		if _, err := method.Configure(given); err != nil {
			t.Error(err)
		}
	}
}

package ssh

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"
)

func fileWith(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "hosts")
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func inUTF16(text string) (encoded string) {
	for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
		encoded += string([]byte{byte(unit), byte(unit >> 8)})
	}
	return encoded
}

func TestHostFilesAsPeopleWriteThem(t *testing.T) {
	const counted = "{[{a 4} {b 2}] true}"
	for content, want := range map[string]string{
		"a\nme@b.lab.example\n":                       "{[{a 1} {me@b.lab.example 1}] false}",
		"a 4\nb\t2":                                   counted,
		"# the lab\n\n  a 4 # fast\nc 0\nb 2\n":       counted,
		"\ufeffa 4\r\nb 2\r\n":                        counted,
		"a 4\rb 2\r":                                  counted,
		inUTF16("a 4\r\nb 2\r\n"):                     counted,
		"a slots=4 max_slots=8\nb max_slots=2\n":      counted,
		"a:4 binding=core\nb:2\n":                     counted,
		"4/a\n2/b\n":                                  counted,
		"a\nb\na\na\nb\na\n":                          counted,
		"a 3 q@a UNDEFINED\nb 2 q@b 0,1\na 1 r@a 0,0": counted,
		"fe80::1%eth0 2\n":                            "{[{fe80::1%eth0 2}] true}",
	} {
		if list, err := FindHosts(fileWith(t, content)); err != nil || fmt.Sprint(list) != want {
			t.Errorf("%q gave %v, %v; want %s", content, list, err, want)
		}
	}
}

func TestBadHostFilesNameTheLine(t *testing.T) {
	for content, want := range map[string]string{
		"":                      "names no host",
		"a\nb c d\n":            `hosts:2: "c" is not a number`,
		"a:2 b:2\n":             `hosts:1: "b:2" follows a host`,
		"a,b\n":                 "not the name of a host",
		"a\n-oProxyCommand=x\n": "hosts:2",
		"a;reboot\n":            "not the name of a host",
		"node[1-4]\n":           "not the name of a host",
		"a -1\n":                "not a number",
		"a:22\n":                "port",
		"a:2222\n":              "port",
		"\x7fELF\x00\x00":       "not a list of hosts",
	} {
		if list, err := FindHosts(fileWith(t, content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, %v; want %q", content, list, err, want)
		}
	}
}

func TestTheHostsOfAJob(t *testing.T) {
	variables := map[string]string{
		"PBS_NODEFILE":      fileWith(t, "a\na\nb\n"),
		"PE_HOSTFILE":       fileWith(t, "a 2 all.q@a UNDEFINED\nb 1 all.q@b UNDEFINED\n"),
		"LSB_DJOB_HOSTFILE": fileWith(t, "a\na\nb\n"),
		"LSB_MCPU_HOSTS":    "a 2 b 1 ",
		"LSB_HOSTS":         "a a b",
	}
	for name := range variables {
		t.Setenv(name, "")
	}
	if _, err := FindHosts(""); err == nil {
		t.Error("there are hosts outside a job")
	}
	for name, value := range variables {
		t.Setenv(name, value)
		if list, err := FindHosts(""); err != nil || fmt.Sprint(list) != "{[{a 2} {b 1}] true}" {
			t.Errorf("%s gave %v, %v", name, list, err)
		}
		t.Setenv(name, "")
	}
	t.Setenv("PBS_NODEFILE", fileWith(t, "a\nb\n"))
	if list, _ := FindHosts(""); !list.Counted {
		t.Error("a job with one slot on each host may be given more calls")
	}
}

func FuzzHostList(f *testing.F) {
	f.Add("a 4\nme@b:2\n3/c # x\nd slots=2\n")
	f.Fuzz(func(t *testing.T, content string) {
		list, _ := parseList("hosts", content)
		for _, host := range list.Hosts {
			if host.Slots < 1 || host.Name[0] == '-' || strings.ContainsAny(host.Name, " \n'\"`$;|&") {
				t.Errorf("%q gave the host %+v", content, host)
			}
		}
	})
}

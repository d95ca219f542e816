package ssh

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	// maxListBytes holds a line for each of 100,000 cores.
	maxListBytes = 8 << 20
	// maxSlots is more than a host has cores, and less than most numbers of ports.
	maxSlots = 2000
	sshPort  = 22
)

// hostName is what ssh takes as a destination. It cannot begin as an option does.
var hostName = regexp.MustCompile(`^(\w[\w.@\\-]*@)?[\w:][\w.:%-]*$`)

// Host is a machine, and how many calls it may run at once.
type Host struct {
	Name  string
	Slots int
}

// List is the hosts that a run may use, each once.
type List struct {
	Hosts []Host
	// Counted says that the slots are a limit. Otherwise each host has one, and more workers are shared evenly.
	Counted bool
}

// Slots is the total of all the hosts.
func (l List) Slots() (total int) {
	for _, host := range l.Hosts {
		total += host.Slots
	}
	return total
}

// FindHosts reads a file of hosts. If its path is empty, it takes those of the PBS, LSF or Grid Engine job that it runs in.
func FindHosts(path string) (List, error) {
	if path != "" {
		list, err := readList(path)
		if errors.Is(err, os.ErrNotExist) {
			err = fmt.Errorf("--hosts: there is no file %s; write one with a host on each line, as in: node1 4", path)
		}
		return list, err
	}
	list, err := jobList()
	list.Counted = true
	return list, err
}

func jobList() (List, error) {
	// PBS and LSF repeat a host for each slot. Grid Engine writes "host slots queue cores".
	if path := cmp.Or(os.Getenv("PBS_NODEFILE"), os.Getenv("PE_HOSTFILE")); path != "" {
		return readList(path)
	}
	if pairs := strings.Fields(os.Getenv("LSB_MCPU_HOSTS")); len(pairs) > 0 {
		var lines []string
		for pair := range slices.Chunk(pairs, 2) {
			lines = append(lines, strings.Join(pair, " "))
		}
		return parseList("LSB_MCPU_HOSTS", strings.Join(lines, "\n"))
	}
	switch {
	case os.Getenv("LSB_DJOB_HOSTFILE") != "":
		return readList(os.Getenv("LSB_DJOB_HOSTFILE"))
	case os.Getenv("LSB_HOSTS") != "":
		return parseList("LSB_HOSTS", strings.Join(strings.Fields(os.Getenv("LSB_HOSTS")), "\n"))
	case os.Getenv("SGE_JOB_SPOOL_DIR") != "":
		return List{}, errors.New("this Grid Engine job has no list of hosts; ask qsub for slots with -pe, or use --launcher local")
	case os.Getenv("SLURM_JOB_ID") != "":
		return List{}, errors.New("--launcher ssh needs --hosts FILE; in a Slurm job, use --launcher slurm")
	}
	return List{}, errors.New("--launcher ssh needs hosts; give --hosts FILE, or run inside a PBS, LSF or Grid Engine job")
}

func readList(path string) (List, error) {
	file, err := os.Open(path)
	if err != nil {
		return List{}, fmt.Errorf("reading the list of hosts: %w", err)
	}
	defer file.Close()
	decoded := transform.NewReader(file, unicode.BOMOverride(transform.Nop))
	content, err := io.ReadAll(io.LimitReader(decoded, maxListBytes+1))
	switch {
	case err != nil:
		return List{}, fmt.Errorf("reading the list of hosts: %w", err)
	case len(content) > maxListBytes || bytes.IndexByte(content, 0) >= 0:
		return List{}, fmt.Errorf("%s: this is not a list of hosts; write a text file with a host on each line", path)
	}
	return parseList(path, string(content))
}

// parseList adds up the slots of a host that is named more than once.
func parseList(source, content string) (list List, err error) {
	places := map[string]int{}
	content = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(content)
	for i, line := range strings.Split(content, "\n") {
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(strings.ReplaceAll(line, "\ufeff", ""))
		if len(words) == 0 {
			continue
		}
		host, counted, err := parseHost(words)
		if err != nil {
			return List{}, fmt.Errorf("%s:%d: %w", source, i+1, err)
		}
		place, repeated := places[host.Name]
		list.Counted = list.Counted || counted || repeated
		switch {
		case repeated:
			list.Hosts[place].Slots += host.Slots
		case host.Slots > 0:
			places[host.Name] = len(list.Hosts)
			list.Hosts = append(list.Hosts, host)
		}
	}
	if len(list.Hosts) == 0 {
		return List{}, fmt.Errorf("%s: it names no host to use; write one on each line, as in: node1 4", source)
	}
	return list, nil
}

// parseHost reads "node" or "node 4", and also Open MPI's "node slots=4", MPICH's "node:4" and GNU parallel's "4/node".
func parseHost(words []string) (host Host, counted bool, err error) {
	name, count := words[0], ""
	afterColon := strings.Count(name, ":") == 1 // more are an IPv6 address
	switch before, after, hasSlash := strings.Cut(name, "/"); {
	case hasSlash:
		name, count, counted = after, before, true
	case afterColon:
		name, count, counted = strings.Cut(name, ":")
	}
	for i, word := range words[1:] {
		key, value, isOption := strings.Cut(word, "=")
		switch {
		case isOption && (key == "slots" || key == "cpu" || key == "max_slots" && !counted):
			count, counted = value, true
		case !isOption && i == 0 && !counted:
			count, counted = word, true
		case !isOption && i == 0:
			return host, false, fmt.Errorf("%.40q follows a host and its count; write one host on each line", word)
		}
	}
	slots, err := strconv.Atoi(count)
	switch {
	case !hostName.MatchString(name):
		return host, false, fmt.Errorf("%.40q is not the name of a host; write one on each line, as in: node1 4", words[0])
	case !counted:
		slots = 1
	case err != nil || slots < 0:
		return host, false, fmt.Errorf("%.40q is not a number of calls for %.40s; write one host on each line, as in: node1 4", count, name)
	case slots > maxSlots || afterColon && slots == sshPort:
		return host, false, fmt.Errorf("%d looks like a port, which belongs in ~/.ssh/config; a number of calls follows a space, as in: %.40s 4", slots, name)
	}
	return Host{name, slots}, counted, nil
}

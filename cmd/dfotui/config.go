package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"syscall"

	"github.com/BurntSushi/toml"
	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"dfotui/themes"
	"dfotui/trace"
)

// config is the user's file of defaults. Flags win over it, and so does what a trace has recorded.
type config struct {
	Theme string           `toml:"theme"`
	Phi1  *trace.Threshold `toml:"phi1"`
	Phi2  *trace.Threshold `toml:"phi2"`
	Phi3  *trace.Threshold `toml:"phi3"`
	Phi4  *trace.Threshold `toml:"phi4"`
}

var userConfig = sync.OnceValues(func() (config, error) { return readConfig(configPath()) })

// configPath follows the XDG rule on every system, since that is where people look on a cluster.
func configPath() string {
	dir := os.Getenv("XDG_CONFIG_HOME")
	if !filepath.IsAbs(dir) {
		dir = filepath.Join(os.Getenv("HOME"), ".config")
	}
	return filepath.Join(dir, "dfotui", "config.toml")
}

func readConfig(path string) (c config, err error) {
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) || errors.Is(err, fs.ErrPermission) && !exists(path) {
		return c, nil
	}
	if err == nil {
		content, _, err = transform.Bytes(unicode.BOMOverride(unicode.UTF8.NewDecoder()), content)
	}
	if err == nil {
		err = checkNesting(path, content)
	}
	if err != nil {
		return c, err
	}
	const example = `its lines are like theme = "light" and phi1 = "30n,0.01"`
	meta, err := toml.Decode(string(content), &c)
	if parse := (toml.ParseError{}); errors.As(err, &parse) {
		return config{}, fmt.Errorf("%s:%d: %s; %s", path, parse.Position.Line, parse.Message, example)
	}
	if err != nil {
		return config{}, fmt.Errorf("%s: %w; %s", path, err, example)
	}
	if unknown := meta.Undecoded(); len(unknown) > 0 {
		return config{}, fmt.Errorf("%s: there is no setting %q; the settings are theme and phi1 to phi4", path, unknown[0].String())
	}
	if _, err := themes.Parse(c.Theme); err != nil && c.Theme != "" {
		return config{}, fmt.Errorf("%s: %w", path, err)
	}
	return c, nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// defaultSettings are the configured thresholds. applyConfig reports a file that cannot be read.
func defaultSettings() trace.Settings {
	c, _ := userConfig()
	return trace.Settings{Phi1: c.Phi1, Phi2: c.Phi2, Phi3: c.Phi3, Phi4: c.Phi4}
}

// applyConfig lets a broken file hold up only the commands that would use it: ctl must always be able to stop a run.
func applyConfig(command *cobra.Command, _ []string) error {
	flags := command.Flags()
	if flags.Lookup("theme") == nil && flags.Lookup("maximize") == nil {
		return nil
	}
	c, err := userConfig()
	if err != nil {
		return failure{err}
	}
	if c.Theme != "" && flags.Lookup("theme") != nil && !flags.Changed("theme") {
		return flags.Set("theme", c.Theme)
	}
	return nil
}

package main

import (
	"strings"
	"testing"

	"dfotui/internal/clitest"
)

func TestMain(m *testing.M) { clitest.Main(m) }

func TestWrongUsageExitsWith2(t *testing.T) {
	result := clitest.Run(t, t.TempDir(), "--no-such-flag")
	if result.Status != exitUsage || !strings.Contains(result.Stderr, "--help") {
		t.Errorf("got %+v", result)
	}
}

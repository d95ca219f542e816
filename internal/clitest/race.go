//go:build race

package clitest

// Under the race detector the binary is checked too, since that is where the goroutines are.
var buildFlags = []string{"-race"}

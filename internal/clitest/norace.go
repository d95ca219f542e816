//go:build !race

package clitest

var buildFlags []string

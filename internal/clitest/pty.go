package clitest

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// setSize avoids File.Fd, which would make the file block again.
func setSize(file *os.File, width, height int) error {
	conn, err := file.SyscallConn()
	if err != nil {
		return err
	}
	controlErr := conn.Control(func(fd uintptr) {
		err = unix.IoctlSetWinsize(int(fd), unix.TIOCSWINSZ, &unix.Winsize{Col: uint16(width), Row: uint16(height)})
	})
	return errors.Join(controlErr, err)
}

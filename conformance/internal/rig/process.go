package rig

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"runtime"
)

// process is one run of the binary.
type process struct {
	*os.Process
	// firstLine gives the first line of standard output, which is empty if there is none.
	firstLine chan string
	// failure is set before exited is closed.
	exited  chan struct{}
	failure error
}

// launch starts the command, with its standard error added to a file.
func launch(command *exec.Cmd, logPath string) (*process, error) {
	log, err := os.OpenFile(logPath, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	command.Stderr, command.SysProcAttr = log, Tether()
	output, err := command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	p := &process{firstLine: make(chan string, 1), exited: make(chan struct{})}
	started := make(chan error)
	go p.run(command, output, started)
	return p, <-started
}

func (p *process) run(command *exec.Cmd, output io.Reader, started chan<- error) {
	// The tether is to the thread that starts the child, so that thread must last as long.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	err := command.Start()
	p.Process = command.Process
	if started <- err; err != nil {
		return
	}
	line, _ := bufio.NewReader(output).ReadString('\n') // A missing line speaks for itself.
	p.firstLine <- line
	_, _ = io.Copy(io.Discard, output)
	p.failure = command.Wait()
	close(p.exited)
}

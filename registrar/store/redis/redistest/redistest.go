// Package redistest runs a real redis-server for one test: on a free loopback
// port, in a temporary directory, with the settings that the store requires.
package redistest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

const startTimeout = time.Minute

// Server is a redis-server that ends with its test.
type Server struct {
	tb       testing.TB
	program  string
	dir      string
	port     int
	settings []string
	sentinel bool
	process  *os.Process
	exited   chan struct{}
}

// Start runs a server and waits until it is ready. Each setting is a line of
// redis.conf, such as "appendfsync everysec", and overrides the default. With
// tls-cert-file among them, the server speaks only TLS.
func Start(tb testing.TB, settings ...string) *Server {
	tb.Helper()
	return start(&Server{tb: tb, program: "redis-server", settings: settings})
}

// StartValkey is Start with Valkey, as are that server's replicas and Sentinels. It skips the test if Valkey is not installed.
func StartValkey(tb testing.TB, settings ...string) *Server {
	tb.Helper()
	if _, err := exec.LookPath("valkey-server"); err != nil {
		tb.Skip("skipped: valkey-server is not on PATH")
	}
	return start(&Server{tb: tb, program: "valkey-server", settings: settings})
}

// StartSentinel runs a Sentinel that knows a primary by the name "house".
func StartSentinel(tb testing.TB, primary *Server, quorum int, settings ...string) *Server {
	tb.Helper()
	monitor := fmt.Sprintf("sentinel monitor house 127.0.0.1 %d %d", primary.port, quorum)
	return start(&Server{tb: tb, program: primary.program, settings: append([]string{monitor}, settings...), sentinel: true})
}

// StartReplica runs a server that follows this one, and waits until it has its first copy.
func (s *Server) StartReplica(settings ...string) *Server {
	s.tb.Helper()
	replica := start(&Server{tb: s.tb, program: s.program, settings: append([]string{fmt.Sprintf("replicaof 127.0.0.1 %d", s.port)}, settings...)})
	if err := replica.awaitLog("REPLICA sync: Finished with success"); err != nil {
		s.tb.Fatal(err)
	}
	return replica
}

func start(s *Server) *Server {
	tb := s.tb
	tb.Helper()
	if _, err := exec.LookPath(s.program); err != nil {
		tb.Fatal("this test needs redis-server 7.0 or later: run `make tools`, or `sudo apt-get install redis-server`")
	}
	s.dir = tb.TempDir()
	tb.Cleanup(s.Kill)
	s.port = reservePort(tb)
	if err := s.launch(); err != nil {
		tb.Fatal(err)
	}
	return s
}

// Addr returns the server's host and port, which a restart keeps.
func (s *Server) Addr() string { return net.JoinHostPort("127.0.0.1", strconv.Itoa(s.port)) }

// URL returns the server's redis:// URL.
func (s *Server) URL() string { return "redis://" + s.Addr() }

// Kill ends the server as kill -9 does, and waits until it has gone.
func (s *Server) Kill() {
	if s.process != nil {
		_ = s.process.Kill() // it may have ended by itself
		<-s.exited
		s.process = nil
	}
}

// Restart kills the server if it is running, and starts it again on the same
// port and data, with any further settings.
func (s *Server) Restart(settings ...string) {
	s.tb.Helper()
	s.Kill()
	s.settings = append(s.settings, settings...)
	if err := s.launch(); err != nil {
		s.tb.Fatal(err)
	}
}

// Signal sends the running server a signal, such as SIGSTOP to freeze it.
func (s *Server) Signal(signal os.Signal) {
	s.tb.Helper()
	if err := s.process.Signal(signal); err != nil {
		s.tb.Fatal(err)
	}
}

func (s *Server) launch() error {
	// A Sentinel rewrites its configuration, so that must be a file.
	configuration := filepath.Join(s.dir, "redis.conf")
	if err := os.WriteFile(configuration, []byte(s.configuration()), 0o600); err != nil {
		return err
	}
	arguments, ready := []string{configuration}, "Ready to accept connections"
	if s.sentinel {
		arguments, ready = append(arguments, "--sentinel"), "+monitor master"
	}
	log, err := os.Create(s.logPath())
	if err != nil {
		return err
	}
	command := exec.Command(s.program, arguments...)
	// Through a pipe, Wait also waits for a forked child that is still writing in the directory.
	output := io.MultiWriter(log)
	command.Dir, command.Stdout, command.Stderr, command.WaitDelay = s.dir, output, output, startTimeout
	if err := command.Start(); err != nil {
		return errors.Join(err, log.Close())
	}
	exited := make(chan struct{})
	s.process, s.exited = command.Process, exited
	go func() {
		_ = command.Wait() // the log says why it ended
		_ = log.Close()
		close(exited)
	}()
	return s.awaitLog(ready)
}

func (s *Server) logPath() string { return filepath.Join(s.dir, "redis.log") }

func (s *Server) configuration() string {
	defaults := []string{
		"bind 127.0.0.1", "port " + strconv.Itoa(s.port), `save ""`,
		"appendonly yes", "appendfsync always", "no-appendfsync-on-rewrite no", "maxmemory-policy noeviction",
		"repl-diskless-sync-delay 0",
	}
	if strings.Contains(strings.Join(s.settings, "\n"), "tls-cert-file") {
		defaults = append(defaults, "port 0", "tls-port "+strconv.Itoa(s.port))
	}
	return strings.Join(append(defaults, s.settings...), "\n") + "\n"
}

// awaitLog reads the server's own log: an answer on the port could be another server's.
func (s *Server) awaitLog(phrase string) error {
	ctx, cancel := context.WithTimeout(context.Background(), startTimeout)
	defer cancel()
	for {
		var failure string
		select {
		case <-s.exited:
			failure = "ended"
		case <-ctx.Done():
			failure = "is not ready"
		case <-time.After(5 * time.Millisecond):
		}
		log, err := os.ReadFile(s.logPath())
		switch {
		case err != nil:
			return err
		case failure != "":
			s.Kill()
			return fmt.Errorf("%s %s:\n%s", s.program, failure, log)
		case strings.Contains(string(log), phrase):
			return nil
		}
	}
}

// reservePort keeps a connection to the port open, so that the system hands it to nobody while the server is down.
func reservePort(tb testing.TB) int {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	defer listener.Close()
	hold := func(end net.Conn, err error) {
		if err != nil {
			tb.Fatal(err)
		}
		tb.Cleanup(func() { _ = end.Close() })
	}
	hold(net.Dial("tcp", listener.Addr().String()))
	hold(listener.Accept())
	return listener.Addr().(*net.TCPAddr).Port
}

// Package rig drives the real binary from outside, as an operator and the
// parties would: it makes a sandbox, serves it on free loopback ports, stops,
// kills and restarts it, and speaks to it over FIX, FpML and the JSON API.
package rig

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"github.com/novate-fx/novate/spec"
)

// Code is the sandbox's own name, and Operator is the party that sees everything.
const (
	Code     spec.PartyCode = "NOVATE"
	Operator spec.PartyCode = "OPS"
	// SecondOperator is only in a guarded house.
	SecondOperator spec.PartyCode = "OPS2"
)

const freePort = "127.0.0.1:0"

// Options say how a house is run.
type Options struct {
	// Binary is the path of the novate executable.
	Binary string
	// Dir is an empty folder. The rig keeps the house and its log there.
	Dir string
	// Clock stands business time still. If it is zero, the house keeps real time.
	Clock time.Time
	// Redis is the store's URL, or empty for the embedded store.
	Redis string
	// Guarded has Init turn every safeguard on.
	Guarded bool
	// Flags are added to `novate serve`. A later flag overrides an earlier one.
	Flags []string
	// Environment is added to that of `novate serve`, as NAME=value.
	Environment []string
}

// House is a sandbox, and the process that serves it. Start, Stop and Kill
// must not overlap with any other call.
type House struct {
	Options
	// FIX and HTTP are the addresses of the latest process. Each start picks new ports.
	FIX, HTTP string
	// Secrets are the parties' FIX passwords and bearer tokens.
	Secrets map[spec.PartyCode]string

	process *process
}

// Init writes a new sandbox, and does not start it.
func Init(ctx context.Context, options Options) (*House, error) {
	h := &House{Options: options}
	arguments := []string{"init", h.Home()}
	if h.Guarded { // An earlier release has no such flag.
		arguments = append(arguments, "--guarded")
	}
	if output, err := exec.CommandContext(ctx, h.Binary, arguments...).CombinedOutput(); err != nil {
		return nil, fmt.Errorf("novate init: %w\n%s", err, output)
	}
	credentials, err := os.ReadFile(filepath.Join(h.Home(), "credentials.json"))
	if err != nil {
		return nil, err
	}
	return h, json.Unmarshal(credentials, &h.Secrets)
}

// Home returns the folder that `novate init` wrote.
func (h *House) Home() string { return filepath.Join(h.Dir, "house") }

// LogPath returns the file that holds the log of every run so far.
func (h *House) LogPath() string { return filepath.Join(h.Dir, "serve.log") }

// Log returns the log of every run so far.
func (h *House) Log() string {
	log, err := os.ReadFile(h.LogPath())
	if err != nil {
		return err.Error()
	}
	return string(log)
}

// Start serves the house, and waits until it says that it is ready.
func (h *House) Start(ctx context.Context) error {
	if err := h.Launch(); err != nil {
		return err
	}
	return h.AwaitReady(ctx)
}

// Launch starts the process and does not wait, as for a standby.
func (h *House) Launch() error {
	if h.process != nil {
		return errors.New("the house is running already; stop or kill it first")
	}
	serve := exec.Command(h.Binary, h.serveArguments()...)
	serve.Env = append(os.Environ(), h.Environment...)
	started, err := launch(serve, h.LogPath())
	if err != nil {
		return err
	}
	h.process = started
	return nil
}

// AwaitReady waits until the process says that it leads, and kills it if it does not.
func (h *House) AwaitReady(ctx context.Context) (err error) {
	select {
	case line := <-h.process.firstLine:
		if _, err = fmt.Sscanf(line, "ready fix=%s http=%s", &h.FIX, &h.HTTP); err == nil {
			return nil
		}
		err = fmt.Errorf("it printed %q", line)
	case <-ctx.Done():
		err = ctx.Err()
	}
	h.Kill()
	return fmt.Errorf("novate serve did not become ready: %w\n%s", err, h.Log())
}

func (h *House) serveArguments() []string {
	arguments := []string{"serve", h.Home(), "--fix", freePort, "--http", freePort}
	if !h.Clock.IsZero() {
		arguments = append(arguments, "--clock", h.Clock.Format(time.RFC3339Nano))
	}
	if h.Redis != "" {
		arguments = append(arguments, "--redis", h.Redis)
	}
	return append(arguments, h.Flags...)
}

// Signal sends the process a signal, such as SIGSTOP.
func (h *House) Signal(signal os.Signal) error { return h.process.Signal(signal) }

// Stop sends SIGTERM and waits. It fails unless the house exits with status 0,
// and kills it if the context ends first.
func (h *House) Stop(ctx context.Context) error {
	running := h.process
	if running == nil {
		return errors.New("the house is not running")
	}
	defer h.Kill()
	if err := running.Signal(syscall.SIGTERM); err != nil {
		return fmt.Errorf("novate serve could not be stopped: %w\n%s", err, h.Log())
	}
	select {
	case <-running.exited:
	case <-ctx.Done():
		return fmt.Errorf("novate serve did not stop: %w\n%s", ctx.Err(), h.Log())
	}
	if running.failure != nil {
		return fmt.Errorf("novate serve: %w\n%s", running.failure, h.Log())
	}
	return nil
}

// Kill ends the process as kill -9 does, if there is one, and waits until it has gone.
func (h *House) Kill() {
	if h.process != nil {
		_ = h.process.Kill() // It may have ended by itself.
		<-h.process.exited
		h.process = nil
	}
}

// Exited is closed when the running process ends, for whatever cause.
func (h *House) Exited() <-chan struct{} { return h.process.exited }

// Pid returns the ID of the running process.
func (h *House) Pid() int { return h.process.Pid }

// Package certify lets a connecting firm prove its own side. It runs a sandbox
// behind a loopback relay. The relay shows an examiner what the firm and the
// house say to each other, and provokes the faults that the firm must survive.
package certify

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"time"

	"github.com/novate-fx/novate/spec"
)

const (
	// patience bounds each wait for the house, and the reference client's whole part.
	patience = 2 * time.Minute
	// grace follows the last tick, so that a trade doubled just after a recovery is seen.
	grace = 2 * time.Second
)

// Options say how a certification is run.
type Options struct {
	// Binary is the path of the novate executable.
	Binary   string
	Protocol spec.Protocol
	// Port is where the firm connects, on loopback. Zero picks a free one.
	Port uint16
	// Self has the reference client play the firm.
	Self bool
	// Timeout ends the run, counting from when the firm can connect. Zero waits for ever.
	Timeout time.Duration
	// Screen takes the instructions and the progress, and Out the report.
	Screen Screen
	Out    io.Writer
	JSON   bool
	// ReportFile, if any, gets a copy of the report.
	ReportFile string
}

// Run certifies one firm. It returns an error unless every step passed.
func Run(ctx context.Context, options Options) error {
	if options.Timeout < 0 {
		return fmt.Errorf("--timeout is %s; it must be above zero, as in 30m", options.Timeout)
	}
	listener, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", options.Port))
	if err != nil {
		return fmt.Errorf("--port %d cannot be used: %w", options.Port, err)
	}
	defer listener.Close()
	// A bad path must not come to light only after the firm's work.
	if err := options.save(nil); err != nil {
		return err
	}
	house, err := openSandbox(ctx, options.Binary, options.Protocol)
	if err != nil {
		return err
	}
	defer house.remove()

	s := sitting{Options: options, house: house, examiner: newExaminer(options.Protocol), address: listener.Addr().String()}
	defer s.relay(listener)()
	s.Screen.brief(s.Protocol, s.address, house.secret)
	started := time.Now()
	ending, trouble := s.watch(ctx)
	house.stop()
	result := s.report(started, ending)
	return errors.Join(s.publish(result), trouble, result.shortfall())
}

func (o Options) save(report []byte) error {
	if o.ReportFile == "" {
		return nil
	}
	if err := os.WriteFile(o.ReportFile, report, 0o644); err != nil {
		return fmt.Errorf("--report cannot be written: %w", err)
	}
	return nil
}

// sitting is one run.
type sitting struct {
	Options
	house    *sandbox
	examiner *examiner
	// address is the relay's.
	address string
}

// relay starts to serve the firm, and returns the function that ends it.
func (s *sitting) relay(listener net.Listener) (stop func()) {
	if s.Protocol == spec.FpML {
		return fpmlRelay{s}.serve(listener)
	}
	return fixRelay{s}.serve(listener)
}

// delivered records a status that the firm has been given, and plays the member's part.
func (s *sitting) delivered(notice spec.Notice) {
	if !s.examiner.delivered(notice) {
		return
	}
	go func() {
		if err := s.house.grantConsent(notice.ClearingID); err != nil {
			s.examiner.remark(consent, "AAA could not consent: %v", err)
		}
	}()
}

// watch shows the progress until the run ends, and says why it did.
func (s *sitting) watch(ctx context.Context) (ending, error) {
	var deadline, settled <-chan time.Time
	if s.Timeout > 0 {
		deadline = time.After(s.Timeout)
	}
	played := make(chan error, 1)
	if s.Self {
		playing, stop := context.WithTimeout(context.WithoutCancel(ctx), patience)
		defer stop()
		go func() { played <- play(playing, s.Protocol, s.address, s.house.secret) }()
	}
	defer s.Screen.erase()
	for {
		steps, stray := s.examiner.standing()
		s.Screen.progress(steps, stray)
		switch {
		case countPassed(steps) < len(steps):
			settled = nil
		case s.Self:
			return completed, nil
		case settled == nil:
			settled = time.After(grace)
		}
		select {
		case <-s.examiner.changed:
		case <-settled:
			return completed, nil
		case <-deadline:
			return timedOut, nil
		case <-ctx.Done():
			return interrupted, nil
		case err := <-s.house.failed:
			return broken, err
		case err := <-played:
			if err != nil {
				return broken, fmt.Errorf("the reference client failed: %w", err)
			}
			if deadline == nil {
				deadline = time.After(patience)
			}
		}
	}
}

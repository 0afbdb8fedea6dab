package certify

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/spec"
)

// firm is the party that is examined. It is no venue, so its clients' trades need consent.
const firm spec.PartyCode = "FIRM"

// sandbox is the house behind the relay. It is safe for concurrent use: a call waits out a restart.
type sandbox struct {
	// secret is the firm's.
	secret string
	// failed says that the house has gone, and will not come back.
	failed chan error

	mutex sync.Mutex
	house *rig.House
	// forget stops the watch on the present process. It is nil once the house is closed.
	forget context.CancelFunc
}

func openSandbox(ctx context.Context, binary string, protocol spec.Protocol) (*sandbox, error) {
	dir, err := os.MkdirTemp("", "novate-certify-")
	if err != nil {
		return nil, err
	}
	house, err := rig.Init(ctx, rig.Options{Binary: binary, Dir: dir, Clock: rig.Morning})
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	s := &sandbox{house: house, failed: make(chan error, 1)}
	if err = s.start(ctx); err == nil {
		err = s.enrol(ctx, protocol)
	}
	if err != nil {
		s.remove()
		return nil, err
	}
	return s, nil
}

func (s *sandbox) start(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if err := s.house.Start(ctx); err != nil {
		return err
	}
	watching, forget := context.WithCancel(context.Background())
	s.forget = forget
	go func(exited <-chan struct{}) {
		if <-exited; watching.Err() == nil {
			s.fail(errors.New("the house stopped by itself:\n" + s.house.Log()))
		}
	}(s.house.Exited())
	return nil
}

func (s *sandbox) fail(err error) {
	select {
	case s.failed <- err:
	default:
	}
}

func (s *sandbox) enrol(ctx context.Context, protocol spec.Protocol) error {
	var version spec.Protocol
	if protocol.IsFIX() {
		version = protocol
	}
	party := fmt.Sprintf(`{"code": %q, "role": %q, "fix": %q}`, firm, spec.RoleSource, version)
	if _, err := rig.Post[struct{}](ctx, s.house, rig.Operator, "/v1/parties", party); err != nil {
		return err
	}
	issued, err := rig.Post[struct{ Secret string }](ctx, s.house, rig.Operator, "/v1/parties/"+string(firm)+"/secret", "")
	s.secret = issued.Secret
	return err
}

// addresses returns those of the present process.
func (s *sandbox) addresses() (fix, http string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.house.FIX, s.house.HTTP
}

// grantConsent acts as the member that clears for the sample client.
func (s *sandbox) grantConsent(id spec.ClearingID) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	_, err := rig.Post[struct{}](ctx, s.house, "AAA", "/v1/consents/"+string(id), `{"grant": true}`)
	return err
}

// crash kills the house and starts it again on the same journal.
func (s *sandbox) crash() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if !s.release() {
		return
	}
	s.house.Kill()
	if err := s.start(context.Background()); err != nil {
		s.fail(err)
	}
}

// release stops watching the process, and reports whether there was one.
func (s *sandbox) release() bool {
	if s.forget == nil {
		return false
	}
	s.forget()
	s.forget = nil
	return true
}

// stop lets the house log the firm out.
func (s *sandbox) stop() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.release() {
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		_ = s.house.Stop(ctx) // It is killed if need be, and how it ends is no fault of the firm's.
	}
}

func (s *sandbox) remove() {
	s.stop()
	_ = os.RemoveAll(s.house.Dir) // It is a temporary folder.
}

package session

import (
	"io"
	"net"
	"testing"
	"time"

	"github.com/novate-fx/novate/fix/internal/frame"
	"github.com/novate-fx/novate/spec"
)

func TestTheEngineAdmitsOnlyTheGuard(t *testing.T) {
	s := New(t.Context(), "AAA", Config{Identity: spec.House{Code: "NOVATE"}})
	if err := s.Prepare(spec.FIX44); err != nil {
		t.Fatal(err)
	}
	defer s.Close(t.Context())
	conn, err := net.Dial("tcp", s.engine.address)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	logon := frame.Header(frame.Logon, "AAA", "NOVATE", 1).With(frame.HeartBtInt, "30").Seal(string(spec.FIX44))
	if err := conn.SetDeadline(time.Now().Add(time.Minute)); err != nil {
		t.Fatal(err)
	}
	if _, err := conn.Write(logon); err != nil {
		t.Fatal(err)
	}
	if answer, err := io.ReadAll(conn); len(answer) > 0 || err != nil {
		t.Errorf("a direct logon got %q, %v", answer, err)
	}
}

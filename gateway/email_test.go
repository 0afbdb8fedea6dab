package gateway_test

import (
	"compress/gzip"
	"crypto/tls"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"mime/quotedprintable"
	"net"
	"net/http"
	"net/http/httptest"
	"net/mail"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

const mailPassword = "correct horse battery"

// mailServer is a real SMTP server on loopback. It wants a login, and has no mailbox "nobody".
type mailServer struct {
	net.Listener
	certificate []byte
	mutex       sync.Mutex
	// fault is "down" to drop each connection, "hung" to say nothing on it, or empty.
	fault string
	held  []net.Conn
	// inbox has each recipient's emails, as the subject and then the body.
	inbox map[string][]string
}

func newMailServer(t *testing.T, security string) *mailServer {
	donor := httptest.NewTLSServer(nil) // Its certificate is for 127.0.0.1.
	donor.Close()
	s := &mailServer{Listener: must(net.Listen("tcp", "127.0.0.1:0")), certificate: donor.Certificate().Raw, inbox: map[string][]string{}}
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return &mailSession{server: s}, nil }))
	var listener net.Listener = s
	switch secure := (&tls.Config{Certificates: donor.TLS.Certificates}); security {
	case "tls":
		listener = tls.NewListener(s, secure)
	case "starttls":
		server.TLSConfig = secure
	default:
		server.AllowInsecureAuth = true
	}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() {
		server.Close()
		s.fail("")
	})
	return s
}

func (s *mailServer) Accept() (net.Conn, error) {
	for {
		if conn, err := s.Listener.Accept(); err != nil || s.serves(conn) {
			return conn, err
		}
	}
}

func (s *mailServer) serves(conn net.Conn) bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	switch s.fault {
	case "down":
		conn.Close()
	case "hung":
		s.held = append(s.held, conn)
	}
	return s.fault == ""
}

func (s *mailServer) fail(how string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, conn := range s.held {
		conn.Close()
	}
	s.fault, s.held = how, nil
}

func (s *mailServer) isHolding() bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return len(s.held) > 0
}

// expect takes, for each email that a recipient should have, a text that it holds.
func (s *mailServer) expect(t *testing.T, name string, wanted ...string) {
	t.Helper()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	got := s.inbox[name+"@example.com"]
	if len(got) != len(wanted) {
		t.Fatalf("%s has %d emails, want %d: %q", name, len(got), len(wanted), got)
	}
	for i := range got {
		contains(t, got[i], wanted[i])
	}
}

type mailSession struct {
	server   *mailServer
	loggedIn bool
	to       string
}

func (*mailSession) Reset()                   {}
func (*mailSession) Logout() error            { return nil }
func (*mailSession) AuthMechanisms() []string { return []string{sasl.Plain} }

func (m *mailSession) Auth(string) (sasl.Server, error) {
	return sasl.NewPlainServer(func(_, user, password string) error {
		if m.loggedIn = user == "house" && password == mailPassword; !m.loggedIn {
			return smtp.ErrAuthFailed
		}
		return nil
	}), nil
}

func (m *mailSession) Mail(string, *smtp.MailOptions) error {
	if !m.loggedIn {
		return errors.New("log in first")
	}
	return nil
}

func (m *mailSession) Rcpt(to string, _ *smtp.RcptOptions) error {
	if m.to = to; to == "nobody@example.com" {
		return &smtp.SMTPError{Code: 550, Message: "no such mailbox"}
	}
	return nil
}

func (m *mailSession) Data(r io.Reader) error {
	message, err := mail.ReadMessage(r)
	if err != nil {
		return err
	}
	body, err := io.ReadAll(quotedprintable.NewReader(message.Body))
	m.server.mutex.Lock()
	defer m.server.mutex.Unlock()
	m.server.inbox[m.to] = append(m.server.inbox[m.to], message.Header.Get("Subject")+"\n"+string(body))
	return err
}

// mailingHouse is not yet served, so that a test can change its settings.
func mailingHouse(t *testing.T, s *mailServer, security string) *house {
	h := newHouse(t)
	save(t, filepath.Join(h.dir, "password"), "\ufeff"+mailPassword+"\r\n")
	save(t, filepath.Join(h.dir, "ca.pem"), string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: s.certificate})))
	for key, value := range map[string]string{
		"server": s.Addr().String(), "from": "house@example.com", "authorities": "ca.pem", "user": "house", "password_file": "password",
	} {
		h.edit("novate.toml", "\n"+key+` = ""`, fmt.Sprintf("\n%s = %q", key, value))
	}
	h.edit("novate.toml", `security = "starttls"`, `security = "`+security+`"`)
	h.edit("novate.toml", `pause = "5s"`, `pause = "1ms"`)
	return h
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (h *house) metrics() string { return h.call("", http.MethodGet, "/metrics", "").body }

func (h *house) awaitMail() {
	h.Helper()
	eventually(h.T, "the mail to go", func() bool { return strings.Contains(h.metrics(), "\nnovate_mail_waiting 0\n") })
}

func TestEmailFollowsRunsAndCalls(t *testing.T) {
	s := newMailServer(t, "starttls")
	h := mailingHouse(t, s, "starttls").serve("--clock", monday)
	h.run("OPS", 0, "email CCC nobody@example.com ccc@example.com", "ccc@example.com")
	h.run("OPS", 0, "email OPS ops@example.com")
	h.run("OPS", 0, "email BBB gone@example.com")
	h.run("OPS", 0, "email BBB --none", "no email")
	h.run("OPS", 0, "calls bank CCC off")
	h.run("OPS", 0, "margin additional CCC/H 1250000 election")
	h.run("OPS", 0, "runs now")
	h.awaitMail()
	const share, call = "CCC/H: liabilities of USD 1,250,000.00, 125.00% of cover of USD 1,000,000.00", "CCC/H must pay USD 250,000.00"
	s.expect(t, "ccc", share, call)
	s.expect(t, "ops")
	contains(t, h.metrics(), "novate_mail_sent_total 2\n", "novate_mail_failures_total 2\n", "novate_mail_abandoned_total 2\n")

	h.run("OPS", 0, "clock 2026-06-15T10:00:00Z")
	h.awaitMail()
	s.expect(t, "ops", "NOVATE: overdue call CALL000000000001 on CCC/H\nCCC/H has not paid USD 250,000.00")
	s.expect(t, "ccc", share, call, "overdue call")
	s.expect(t, "gone")
	contains(t, h.metrics(), "novate_overdue_calls 1\n")
	h.run("OPS", 0, "audit", "set email recipients", "give up email")
	backup := strings.NewReader(h.call("OPS", http.MethodGet, "/v1/backup", "").body)
	written := string(must(io.ReadAll(must(gzip.NewReader(backup))))) + h.stop()
	if contains(t, written, "set email recipients", "gave up an email", "no such mailbox"); strings.Contains(written, mailPassword) {
		t.Error("the password is in the journal or the log")
	}
}

func TestEmailOutlivesAnOutageAndARestartWithoutRepeats(t *testing.T) {
	s := newMailServer(t, "tls")
	h := mailingHouse(t, s, "tls")
	h.edit("novate.toml", `time_out = "30s"`, `time_out = "1h"`)
	h.serve("--clock", monday)
	h.run("OPS", 0, "email AAA aaa@example.com")
	h.run("OPS", 0, "runs now")
	h.awaitMail()

	s.fail("down")
	h.run("OPS", 0, "runs now")
	eventually(t, "a failure", func() bool { return !strings.Contains(h.metrics(), "novate_mail_failures_total 0\n") })
	s.fail("hung")
	eventually(t, "a connection", s.isHolding)
	// With an hour's time-out, none of these would return if it waited for the mail.
	h.present("NOVATED", "MEANWHILE")
	h.run("OPS", 0, "runs now")
	h.run("AAA", 0, "email AAA", "Waiting to be sent: 2")
	contains(t, h.stop(), "it will be tried again")

	s.fail("")
	h.serve("--clock", monday).awaitMail()
	s.expect(t, "aaa", "after run 1", "after run 2", "after run 3")
}

func TestEmailIsGivenUpAfterItsAttempts(t *testing.T) {
	for name, c := range map[string]struct{ security, fault, old, text, logged string }{
		"hung":      {"starttls", "hung", `time_out = "30s"`, `time_out = "50ms"`, "gave up an email"},
		"plaintext": {"none", "", "", "", "STARTTLS"},
		"untrusted": {"starttls", "", `"ca.pem"`, `""`, "certificate"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newMailServer(t, c.security)
			s.fail(c.fault)
			h := mailingHouse(t, s, "starttls")
			h.edit("novate.toml", "attempts = 20", "attempts = 3")
			h.edit("novate.toml", c.old, c.text)
			h.serve("--clock", monday)
			h.run("OPS", 0, "email AAA aaa@example.com")
			h.run("OPS", 0, "runs now")
			h.awaitMail()
			contains(t, h.metrics(), "novate_mail_failures_total 3\n", "novate_mail_abandoned_total 1\n")
			contains(t, h.stop(), c.logged)
			s.expect(t, "aaa")
		})
	}
}

func TestOldEmailIsGivenUpAndNotSentInAFlood(t *testing.T) {
	s := newMailServer(t, "tls")
	h := mailingHouse(t, s, "tls")
	switchOn := h.edit("novate.toml", s.Addr().String(), "")
	h.serve("--clock", "2026-06-20T02:00:00Z") // Nothing runs at the weekend.
	h.run("OPS", 0, "email AAA aaa@example.com", "no mail server")
	h.run("OPS", 0, "runs now")
	h.run("OPS", 0, "clock 2026-06-21T03:00:00Z")
	h.run("OPS", 0, "runs now")
	h.stop()
	switchOn()
	h.serve("--clock", monday).awaitMail()
	s.expect(t, "aaa", "after run 2")
	contains(t, h.stop(), "more than a day old")
}

func TestBadMailSettingsAndAddressesAreRefused(t *testing.T) {
	h := mailingHouse(t, newMailServer(t, "tls"), "tls")
	for _, c := range [][3]string{
		{`security = "tls"`, `security = "none"`, "only over TLS"},
		{`security = "tls"`, `security = "ssl"`, "starttls, tls or none"},
		{`from = "house@example.com"`, `from = ""`, "no from"},
		{`server = "127.0.0.1:`, `server = "127.0.0.1 `, "HOST:PORT"},
		{`"password"`, `"missing"`, "cannot read password_file"},
		{`"ca.pem"`, `"password"`, "no PEM certificate"},
	} {
		undo := h.edit("novate.toml", c[0], c[1])
		expect(t, 1, h.serveArgs(), c[2])
		undo()
	}
	h.serve("--clock", monday)
	for _, addresses := range []string{`"a@example.com\r\nBcc: b@example.com"`, `"A <a@example.com>"`, `"a"`, `""`, `"a@example.com", "A@example.com"`} {
		if r := h.call("OPS", http.MethodPut, "/v1/parties/AAA/email", `{"addresses": [`+addresses+`]}`); r.status != http.StatusBadRequest {
			t.Errorf("%s: %d %s", addresses, r.status, r.body)
		}
	}
	h.run("OPS", 1, "email VENUE a@example.com", "only members and operators")
	h.run("BBB", 1, "email AAA")
	contains(t, h.stop(), "stopped record=1\n")
}

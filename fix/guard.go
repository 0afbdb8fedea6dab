package fix

import (
	"cmp"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"slices"
	"time"

	"github.com/novate-fx/novate/fix/internal/frame"
	"github.com/novate-fx/novate/fix/internal/session"
	"github.com/novate-fx/novate/spec"
)

func (a *Acceptor) accept() {
	for {
		conn, err := a.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			// Running out of file descriptors passes.
			a.options.Log.Error().Err(err).Msg("cannot accept a FIX connection")
			time.Sleep(100 * time.Millisecond)
			continue
		}
		a.addPending(conn)
		a.work.Go(func() { a.guard(conn) })
	}
}

// addPending displaces the oldest, so that idle connections cannot keep a party out.
func (a *Acceptor) addPending(conn net.Conn) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if a.closing {
		conn.Close()
	}
	if a.pending = append(a.pending, conn); len(a.pending) > a.options.MaxPendingLogons {
		a.pending[0].Close()
		a.pending = slices.Delete(a.pending, 0, 1)
	}
}

func (a *Acceptor) removePending(conn net.Conn) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	a.pending = slices.DeleteFunc(a.pending, func(other net.Conn) bool { return other == conn })
}

// guard serves one connection. No session hears of it until its logon is admitted.
func (a *Acceptor) guard(socket net.Conn) {
	defer socket.Close()
	defer a.removePending(socket)
	log := a.options.Log.With().Stringer("remote", socket.RemoteAddr()).Logger()
	peer, err := a.awaitLogon(socket)
	if err != nil {
		log.Debug().Err(err).Msg("a FIX connection ended without a logon")
		return
	}
	if peer.Party, err = a.admit(peer); err == nil {
		a.removePending(socket)
		err = a.serve(peer)
	}
	if err != nil && !a.throttle(peer, err) {
		log.Warn().Err(err).Str("sender", clip(peer.Logon.Get(frame.SenderCompID))).Msg("FIX logon refused")
		a.refuse(peer, err)
	}
}

func (a *Acceptor) awaitLogon(conn net.Conn) (session.Peer, error) {
	if a.options.TLS != nil {
		conn = tls.Server(conn, a.options.TLS)
	}
	peer := session.Peer{Conn: conn, Frames: frame.NewReader(conn, a.options.MaxMessageBytes)}
	if err := conn.SetDeadline(time.Now().Add(a.options.LogonTimeout)); err != nil {
		return peer, err
	}
	first, err := peer.Frames.Next()
	for errors.Is(err, frame.ErrGarbled) {
		first, err = peer.Frames.Next()
	}
	if err != nil {
		return peer, err
	}
	peer.Logon = slices.Clone(first)
	return peer, conn.SetDeadline(time.Time{})
}

func (a *Acceptor) serve(peer session.Peer) error {
	s := a.sessionOf(peer.Party.Code)
	if s == nil {
		return session.ErrClosing
	}
	peer.Readmit = func() (spec.Party, error) { return a.admit(peer) }
	return s.Serve(peer)
}

// refuse sends a Logout that belongs to no session, and so is always number 1.
func (a *Acceptor) refuse(peer session.Peer, cause error) {
	target := cmp.Or(clip(peer.Logon.Get(frame.SenderCompID)), "UNKNOWN")
	logout := frame.Header(frame.Logout, string(a.options.Identity.Code), target, 1).
		With(frame.Text, "Logon refused: "+cause.Error()).Seal(peer.Logon.Get(frame.BeginString))
	if peer.Conn.SetDeadline(time.Now().Add(time.Second)) != nil {
		return
	}
	if _, err := peer.Conn.Write(logout); err != nil {
		return
	}
	// Closing with bytes unread would reset the connection and could lose the Logout.
	if conn, ok := peer.Conn.(interface{ CloseWrite() error }); ok && conn.CloseWrite() == nil {
		_, _ = io.Copy(io.Discard, peer.Conn)
	}
}

// clip bounds a stranger's text before it is logged or echoed.
func clip(text string) string { return text[:min(len(text), 64)] }

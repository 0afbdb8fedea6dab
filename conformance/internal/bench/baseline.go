package bench

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/quickfixgo/quickfix"
	"github.com/quickfixgo/quickfix/config"
	"github.com/quickfixgo/quickfix/store/file"

	"github.com/novate-fx/novate/conformance/internal/rig"
)

// listening comes before the address that a yardstick prints when it is ready.
const listening = "listening on"

// ServeBaseline runs a stock QuickFIX/Go acceptor until the context ends. It has
// the engine's file store, which syncs by default, and no log or dictionary.
func ServeBaseline(ctx context.Context, dir string, out io.Writer) error {
	port, err := rig.ReservePort(ctx)
	if err != nil {
		return err
	}
	settings, session := quickfix.NewSettings(), quickfix.NewSessionSettings()
	settings.GlobalSettings().Set(config.SocketAcceptHost, loopback)
	settings.GlobalSettings().Set(config.SocketAcceptPort, port)
	session.Set(config.BeginString, string(rig.Affirm.Protocol))
	session.Set(config.SenderCompID, string(rig.Code))
	session.Set(config.TargetCompID, string(rig.Affirm.Party))
	session.Set(config.FileStorePath, dir)
	if _, err := settings.AddSession(session); err != nil {
		return err
	}
	acceptor, err := quickfix.NewAcceptor(acknowledger{}, file.NewStoreFactory(settings), settings, quickfix.NewNullLogFactory())
	if err != nil {
		return err
	}
	if err := acceptor.Start(); err != nil {
		return err
	}
	defer acceptor.Stop()
	fmt.Fprintln(out, listening, net.JoinHostPort(loopback, port))
	<-ctx.Done()
	return nil
}

// acknowledger answers each trade, and checks nothing.
type acknowledger struct{}

func (acknowledger) OnCreate(quickfix.SessionID)                       {}
func (acknowledger) OnLogon(quickfix.SessionID)                        {}
func (acknowledger) OnLogout(quickfix.SessionID)                       {}
func (acknowledger) ToAdmin(*quickfix.Message, quickfix.SessionID)     {}
func (acknowledger) ToApp(*quickfix.Message, quickfix.SessionID) error { return nil }

func (acknowledger) FromAdmin(*quickfix.Message, quickfix.SessionID) quickfix.MessageRejectError {
	return nil
}

func (acknowledger) FromApp(trade *quickfix.Message, session quickfix.SessionID) quickfix.MessageRejectError {
	const msgType, execType, tradeReportID, trdRptStatus = 35, 150, 571, 939
	id, missing := trade.Body.GetString(tradeReportID)
	if missing != nil {
		return missing
	}
	answer := quickfix.NewMessage()
	answer.Header.SetString(msgType, "AR")
	answer.Body.SetString(tradeReportID, id).SetString(execType, "F").SetString(trdRptStatus, "0")
	if err := quickfix.SendToTarget(answer, session); err != nil {
		return quickfix.NewBusinessMessageRejectError(err.Error(), 0, nil)
	}
	return nil
}

func (b *bench) measureBaseline(ctx context.Context) (*Series, error) {
	return b.measureAcceptor(ctx, "Baseline", load.climb, b.Binary, "bench", "baseline", filepath.Join(b.folder, "baseline"))
}

func (b *bench) measureLimit(ctx context.Context) (*Series, error) {
	return b.measureAcceptor(ctx, "Limit", load.compare, b.Binary, "bench", "limit", filepath.Join(b.folder, "limit"))
}

// measureAcceptor runs a yardstick, which answers the source and tells nobody else.
func (b *bench) measureAcceptor(ctx context.Context, name string, run course, program string, arguments ...string) (*Series, error) {
	server, address, err := startChild(ctx, listening, program, arguments...)
	if err != nil {
		return nil, err
	}
	defer server.kill()
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	t := newTally(b.deck, answered, fail)
	source, err := openFIX(ctx, address, "unused", acknowledged, t)
	if err != nil {
		return nil, err
	}
	return run(load{line: source, tally: t, pids: []int{server.Process.Pid}, step: b.Step}, ctx, name)
}

const loopback = "127.0.0.1"

// child is a server other than the house.
type child struct{ *exec.Cmd }

// startChild waits for a line of output with the words, and returns the rest of that line.
func startChild(ctx context.Context, words, program string, arguments ...string) (child, string, error) {
	c := child{exec.CommandContext(ctx, program, arguments...)}
	output, err := c.StdoutPipe()
	if err != nil {
		return c, "", err
	}
	c.Stderr, c.SysProcAttr = c.Stdout, rig.Tether()
	if err := c.Start(); err != nil {
		return c, "", err
	}
	var said []string
	for lines := bufio.NewScanner(output); lines.Scan(); said = append(said, lines.Text()) {
		if _, rest, ready := strings.Cut(lines.Text(), words); ready {
			go func() { _, _ = io.Copy(io.Discard, output) }()
			return c, strings.TrimSpace(rest), nil
		}
	}
	c.kill()
	return c, "", fmt.Errorf("%s did not start:\n%s", program, strings.Join(said, "\n"))
}

func (c child) kill() {
	_ = c.Process.Kill() // It may have ended by itself.
	_ = c.Wait()
}

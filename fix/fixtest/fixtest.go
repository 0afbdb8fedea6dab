// Package fixtest gives tests a FIX engine that is not ours: a stock QuickFIX
// C++ initiator, with validation on and a file store, in a process of its own.
package fixtest

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/novate-fx/novate/fix/internal/dictionary"
	"github.com/novate-fx/novate/spec"
)

const patience = time.Minute

// Options describe the initiator's session.
type Options struct {
	Address      string
	Party, House spec.PartyCode
	Password     string
	Version      spec.Protocol
	// Reset sends 141=Y with each logon.
	Reset bool
	// StoreDir holds the sequence numbers and messages. Give a later initiator
	// the same folder to carry on. The default is a new one.
	StoreDir string
	// Dictionary is the path of the application dictionary. The default is the one that we publish.
	Dictionary string
}

// Kind says what an Event reports.
type Kind string

// The kinds of event.
const (
	LoggedOn  Kind = "logon"
	LoggedOut Kind = "logout"
	// App and Admin are messages that passed validation, in sequence.
	App   Kind = "app"
	Admin Kind = "admin"
	// Sent is a message that the initiator wrote.
	Sent Kind = "sent"
	// Remark is a line of the engine's log, and Failure a command that failed.
	Remark  Kind = "event"
	Failure Kind = "error"
)

// Event is one line from the initiator. A message has | between its fields.
type Event struct {
	Kind Kind
	Text string
}

// Field returns the first value of a tag in the event's message, or "".
func (e Event) Field(tag int) string {
	_, rest, _ := strings.Cut("|"+e.Text, fmt.Sprintf("|%d=", tag))
	value, _, _ := strings.Cut(rest, "|")
	return value
}

// Initiator is a running initiator. It dials again every second until it is logged on.
type Initiator struct {
	tb       testing.TB
	commands io.Writer
	events   chan Event
	stop     func()
	recent   []Event
}

// Start runs an initiator until the test ends. Without a C++ compiler and
// QuickFIX the test is skipped, except in CI.
func Start(tb testing.TB, options Options) *Initiator {
	tb.Helper()
	process := exec.Command(program(tb), writeSettings(tb, options), options.Password)
	process.Stderr = os.Stderr
	commands, err := process.StdinPipe()
	check(tb, err)
	output, err := process.StdoutPipe()
	check(tb, err)
	check(tb, process.Start())

	// The engine would stall on a full pipe, so there is room for a long unread run.
	i := &Initiator{tb: tb, commands: commands, events: make(chan Event, 1<<17)}
	i.stop = sync.OnceFunc(func() {
		_ = process.Process.Kill()
		_ = process.Wait() // It reports the kill.
	})
	tb.Cleanup(i.stop)
	go i.listen(output)
	return i
}

func (i *Initiator) listen(output io.Reader) {
	defer close(i.events)
	lines := bufio.NewScanner(output)
	lines.Buffer(nil, 1<<20)
	for lines.Scan() {
		kind, text, _ := strings.Cut(lines.Text(), " ")
		i.events <- Event{Kind(kind), text}
	}
}

// Send sends a whole message, written with SOH or |. The engine stamps the
// header and lays the fields out in its own way.
func (i *Initiator) Send(message []byte) {
	i.tb.Helper()
	i.command("send " + string(bytes.TrimSpace(message)))
}

// Forget makes the engine expect this sequence number next, so that the
// house's next message makes it ask for a resend.
func (i *Initiator) Forget(from int) {
	i.tb.Helper()
	i.command(fmt.Sprint("expect ", from))
}

// Logout starts a logout, and stays logged out until Logon.
func (i *Initiator) Logout() {
	i.tb.Helper()
	i.command("logout")
}

// Logon lets the engine dial again after Logout.
func (i *Initiator) Logon() {
	i.tb.Helper()
	i.command("logon")
}

// Kill ends the process with no logout.
func (i *Initiator) Kill() { i.stop() }

func (i *Initiator) command(line string) {
	i.tb.Helper()
	_, err := fmt.Fprintln(i.commands, line)
	check(i.tb, err)
}

// Next returns the next event of any of these kinds, and passes over the
// others. It fails the test if the engine rejects or cannot parse a message.
func (i *Initiator) Next(kinds ...Kind) Event {
	i.tb.Helper()
	timeout := time.After(patience)
	for {
		select {
		case event, running := <-i.events:
			if i.note(event, running); slices.Contains(kinds, event.Kind) {
				return event
			}
		case <-timeout:
			i.tb.Fatalf("QuickFIX reported no %v; its last events:\n%s", kinds, i.History())
		}
	}
}

// Arrived returns the events that are waiting, if any, and fails the test as Next does.
func (i *Initiator) Arrived() (events []Event) {
	i.tb.Helper()
	for {
		select {
		case event, running := <-i.events:
			i.note(event, running)
			events = append(events, event)
		default:
			return events
		}
	}
}

func (i *Initiator) note(event Event, running bool) {
	i.tb.Helper()
	i.recent = append(i.recent[max(0, len(i.recent)-20):], event)
	if !running || event.isComplaint() {
		i.tb.Fatalf("QuickFIX stopped or complained; its last events:\n%s", i.History())
	}
}

func (e Event) isComplaint() bool {
	return e.Kind == Failure ||
		e.Kind == Sent && (e.Field(35) == "3" || e.Field(35) == "j") ||
		e.Kind == Remark && strings.Contains(e.Text, "Invalid message")
}

// History returns the last events that were read, one a line.
func (i *Initiator) History() string {
	var lines strings.Builder
	for _, event := range i.recent {
		fmt.Fprintln(&lines, event.Kind, event.Text)
	}
	return lines.String()
}

func writeSettings(tb testing.TB, o Options) string {
	tb.Helper()
	dir := tb.TempDir()
	write := func(name string, content []byte) string {
		check(tb, os.WriteFile(filepath.Join(dir, name), content, 0o600))
		return filepath.Join(dir, name)
	}
	published := func(name string) string {
		content, err := dictionary.XML(name)
		check(tb, err)
		return write(name, content)
	}
	host, port, err := net.SplitHostPort(o.Address)
	check(tb, err)
	settings := []string{
		"[DEFAULT]", "ConnectionType=initiator", "ReconnectInterval=1", "HeartBtInt=30",
		"StartTime=00:00:00", "EndTime=00:00:00", "UseDataDictionary=Y", "SocketNodelay=Y",
		"SocketConnectHost=" + host, "SocketConnectPort=" + port, "FileStorePath=" + cmp.Or(o.StoreDir, dir),
		"[SESSION]", "BeginString=" + string(o.Version), "SenderCompID=" + string(o.Party), "TargetCompID=" + string(o.House),
	}
	if o.Reset {
		settings = append(settings, "ResetOnLogon=Y")
	}
	if o.Version == spec.FIX44 {
		settings = append(settings, "DataDictionary="+cmp.Or(o.Dictionary, published("FIX44.xml")))
	} else {
		settings = append(settings, "DefaultApplVerID=FIX.5.0SP2", "TransportDataDictionary="+published("FIXT11.xml"),
			"AppDataDictionary="+cmp.Or(o.Dictionary, published("FIX50SP2.xml")))
	}
	return write("initiator.cfg", []byte(strings.Join(settings, "\n")+"\n"))
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

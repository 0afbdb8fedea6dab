package housedir

import (
	"cmp"
	"fmt"
	"io"
	"net"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

const loopback = "127.0.0.1"

// Address is where the house listens. It also serves as a command-line flag.
type Address struct{ hostPort string }

// Set reads HOST:PORT. With no host it means loopback, so that the house faces
// the network only where someone has said so.
func (a *Address) Set(text string) error {
	host, port, err := net.SplitHostPort(text)
	if err != nil {
		host, port = "", text
	}
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return fmt.Errorf("%.60q is not an address such as 127.0.0.1:8080", text)
	}
	a.hostPort = net.JoinHostPort(cmp.Or(host, loopback), port)
	return nil
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (a *Address) UnmarshalText(text []byte) error { return a.Set(string(text)) }

// String returns HOST:PORT.
func (a Address) String() string { return a.hostPort }

// Type names the value in a flag's help.
func (Address) Type() string { return "ADDR" }

type houseCode struct{ name spec.PartyCode }

var houseCodePattern = regexp.MustCompile(`^[A-Z0-9][A-Z0-9_-]{0,31}$`)

func (c *houseCode) UnmarshalText(text []byte) error {
	if c.name = spec.PartyCode(strings.ToUpper(string(text))); !houseCodePattern.MatchString(c.String()) {
		return fmt.Errorf("the code %.40q must be 1 to 32 letters, digits, hyphens or underscores", text)
	}
	return nil
}

func (c houseCode) String() string { return string(c.name) }

type lei struct{ code string }

func (l *lei) UnmarshalText(text []byte) error {
	if l.code = strings.ToUpper(string(text)); !roster.IsLEI(l.code) {
		return fmt.Errorf("the LEI %.40q must be 20 letters and digits, with correct check digits", text)
	}
	return nil
}

func (l lei) String() string { return l.code }

type logLevel struct{ zerolog.Level }

var defaultLogLevel = logLevel{zerolog.InfoLevel}

func (l *logLevel) UnmarshalText(text []byte) (err error) {
	if l.Level, err = zerolog.ParseLevel(string(text)); err != nil || l.Level < zerolog.TraceLevel || l.Level > zerolog.ErrorLevel {
		return fmt.Errorf("the level %.40q must be trace, debug, info, warn or error", text)
	}
	return nil
}

type logFormat struct{ json bool }

func (f *logFormat) UnmarshalText(text []byte) error {
	if f.json = strings.EqualFold(string(text), "json"); !strings.EqualFold(string(text), f.String()) {
		return fmt.Errorf("the format %.40q must be text or json", text)
	}
	return nil
}

func (f logFormat) String() string {
	if f.json {
		return "json"
	}
	return "text"
}

// Logger returns the log that the settings ask for.
func (s Settings) Logger(to io.Writer) zerolog.Logger {
	to = zerolog.SyncWriter(to)
	if !s.Log.Format.json {
		to = zerolog.ConsoleWriter{Out: to, NoColor: true, TimeFormat: time.RFC3339}
	}
	return zerolog.New(to).Level(s.Log.Level.Level).With().Timestamp().Logger()
}

type period struct{ time.Duration }

func (p *period) UnmarshalText(text []byte) (err error) {
	if p.Duration, err = time.ParseDuration(strings.ReplaceAll(string(text), " ", "")); err != nil || p.Duration <= 0 {
		return fmt.Errorf(`%.40q must be a time above zero with its unit, such as "90s", "10m" or "1h30m"`, text)
	}
	return nil
}

func (p period) String() string {
	if p.Duration%time.Minute == 0 {
		return strings.TrimSuffix(p.Duration.String(), "0s")
	}
	return p.Duration.String()
}

type packageSize struct{ trades int }

func (p *packageSize) UnmarshalText(text []byte) (err error) {
	if p.trades, err = strconv.Atoi(strings.ReplaceAll(string(text), "_", "")); err != nil || p.trades < 2 {
		return fmt.Errorf("%.40q must be a whole number, 2 or more", text)
	}
	return nil
}

func (p packageSize) String() string { return strconv.Itoa(p.trades) }

type dollars struct{ decimal.Decimal }

// byName returns amounts by currency or by pair as a file has them.
func byName[Key comparable](amounts map[Key]decimal.Decimal) map[string]dollars {
	named := map[string]dollars{}
	for key, amount := range amounts {
		named[fmt.Sprint(key)] = dollars{amount}
	}
	return named
}

func (d *dollars) UnmarshalText(text []byte) (err error) {
	if d.Decimal, err = spec.ParseDecimal(strings.ReplaceAll(string(text), "_", "")); err == nil && d.IsNegative() {
		return fmt.Errorf("the amount %s must be zero or more", text)
	}
	return err
}

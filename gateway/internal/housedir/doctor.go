package housedir

import (
	"fmt"
	"net"
	"strings"
)

// InventedLEIPrefix starts every LEI that novate init makes up.
const InventedLEIPrefix = "SBOX"

// Finding is something that a house with real money should not lack.
type Finding struct {
	// Setting is its key in novate.toml, with the section, as in house.lei.
	Setting string `json:"setting"`
	Risk    string `json:"risk"`
	// Line mends it, under the setting's section. Capitals stand for the house's own value.
	Line string `json:"line"`
	// IsCommand says that no setting mends it, and that Line is a command to run.
	IsCommand bool `json:"is_command,omitempty"`
}

func finding(section, key, value, risk string) Finding {
	return Finding{Setting: section + "." + key, Risk: risk, Line: key + " = " + value}
}

// Mend says which line to write, and where.
func (f Finding) Mend() string {
	if f.IsCommand {
		return "run " + f.Line
	}
	section, _, _ := strings.Cut(f.Setting, ".")
	return fmt.Sprintf("under [%s] in %s, write %s", section, settingsFile, f.Line)
}

// Findings lists the safeguards that are off and, but for a sandbox, what else the settings lack.
func (s Settings) Findings() []Finding {
	found := []Finding{}
	for _, guard := range s.Safeguards.all() {
		if !*guard.on {
			found = append(found, finding("safeguards", guard.key, "true", guard.risk))
		}
	}
	if s.House.Sandbox {
		return found
	}
	if strings.HasPrefix(s.House.LEI.code, InventedLEIPrefix) {
		found = append(found, finding("house", "lei", `"LEI"`,
			"every UTI starts with an LEI that novate init invented, so it is not this house's and other houses issue it too"))
	}
	if !s.TLS.IsOn() && (!s.Listen.FIX.isLoopback() || !s.Listen.HTTP.isLoopback()) {
		const risk = "the house listens beyond loopback with no TLS, so secrets and trades travel in the clear"
		found = append(found, finding("tls", "certificate", `"PEM FILE"`, risk), finding("tls", "key", `"PEM FILE"`, risk))
	}
	if s.Redis.AllowUnsafe {
		found = append(found, finding("redis", "allow_unsafe", "false", "the house would run on a Redis that can lose an acknowledged trade"))
	}
	if !s.Mail.IsOn() {
		const risk = "no email is sent, so a call or a default reaches only those who read their messages"
		found = append(found, finding("mail", "server", `"HOST:PORT"`, risk))
		if s.Mail.From.Address == "" {
			found = append(found, finding("mail", "from", `"ADDRESS"`, risk))
		}
	}
	return found
}

func (a Address) isLoopback() bool {
	host, _, _ := net.SplitHostPort(a.hostPort)
	return IsLoopback(host)
}

package openid

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/novate-fx/novate/spec"
)

// FlowLength is how long a person may spend at the provider.
const FlowLength = 10 * time.Minute

// Flow is a sign-in under way, as the browser's cookie holds it: PARTY.EXPIRY.RANDOM.
//
// Its state, nonce and PKCE verifier are hashes of the whole of it. It needs no
// signature, since a cookie that is altered no longer fits the code that the provider gave.
type Flow string

func newFlow(party spec.PartyCode, now time.Time) Flow {
	return Flow(fmt.Sprintf("%s.%d.%s", party, now.Add(FlowLength).Unix(), rand.Text()))
}

func (f Flow) derive(purpose string) string {
	sum := sha256.Sum256([]byte(purpose + " " + string(f)))
	return base64.RawURLEncoding.EncodeToString(sum[:])
}

func (f Flow) state() string    { return f.derive("state") }
func (f Flow) nonce() string    { return f.derive("nonce") }
func (f Flow) verifier() string { return f.derive("verifier") }

// Return is what a provider sends back through the browser.
type Return struct {
	State, Code, Error string
	// Issuer is empty unless the provider names itself, as in RFC 9207.
	Issuer string
}

// check ties a return to the browser that set out. The provider is the one that the redirect address
// names. Each party has its own address, so that one's provider cannot have another's code sent to it.
func (f Flow) check(back Return, provider *Provider, now time.Time) error {
	party, rest, _ := strings.Cut(string(f), ".")
	expiry, _, _ := strings.Cut(rest, ".")
	seconds, _ := strconv.ParseInt(expiry, 10, 64) // What cannot be read has expired.
	switch {
	case now.Unix() >= seconds:
		return refused("this browser has no sign-in under way: it was finished already, was begun elsewhere or took more than %.0f minutes; start again", FlowLength.Minutes())
	case party != string(provider.Party) || !same(back.State, f.state()) || back.Issuer != "" && back.Issuer != provider.Issuer:
		return refused("the provider's answer is not for the sign-in that this browser began last; start again")
	case back.Error != "" || back.Code == "":
		return refused("the provider did not sign you in (%s); start again, or ask your administrator", standardError(back.Error))
	default:
		return nil
	}
}

func same(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }

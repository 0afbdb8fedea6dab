package openid

import (
	"crypto/tls"
	"errors"
	"net"
	"net/url"
	"slices"
	"strings"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/novate-fx/novate/spec"
)

// The libraries' errors quote what a provider has sent, which may hold a code or
// a token. So none is passed on or logged: each is put into the house's own words here.

// The codes of a sign-in that fails.
const (
	codeRefused spec.Code = "UNAUTHENTICATED"
	codeAway    spec.Code = "UNAVAILABLE"
)

const tellSomeone = "tell your administrator"

func refused(format string, arguments ...any) error { return codeRefused.Because(format, arguments...) }

func away(cause string) error {
	return codeAway.Because("the house cannot use the party's provider, as %s; try again shortly, and if this lasts %s", cause, tellSomeone)
}

// causeOf says why a request to a provider failed.
func causeOf(err error) string {
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, unreached := errors.AsType[*url.Error](err)
	timed, _ := errors.AsType[net.Error](err)
	switch {
	case untrusted:
		return "its certificate is not one that the house trusts"
	case timed != nil && timed.Timeout():
		return "it has not answered in time"
	case unreached:
		return "it cannot be reached"
	default:
		return "its answer is an error, a redirect, too large or not OpenID Connect"
	}
}

// standardError repeats only the words of RFC 6749 and OpenID Connect, since anyone can write a link with others.
func standardError(code string) string {
	const standard = "access_denied account_selection_required consent_required interaction_required invalid_client invalid_grant invalid_request " +
		"invalid_scope login_required server_error temporarily_unavailable unauthorized_client unsupported_grant_type unsupported_response_type"
	if slices.Contains(strings.Fields(standard), code) {
		return code
	}
	return "no known reason"
}

func exchangeFailure(err error) error {
	answer, answered := errors.AsType[*oauth2.RetrieveError](err)
	switch {
	case !answered || answer.ErrorCode == "" || answer.Response.StatusCode >= 500:
		return away(causeOf(err))
	case answer.ErrorCode == "invalid_grant":
		return refused("the provider has refused the sign-in's code, which may be used already or too old; start again")
	default:
		return refused("the provider has refused the house as its client (%s); %s", standardError(answer.ErrorCode), tellSomeone)
	}
}

func tokenFailure(err error) error {
	_, expired := errors.AsType[*oidc.TokenExpiredError](err)
	switch text := err.Error(); {
	case expired:
		return refused("the provider's ID token has expired; start again, and if this lasts have its clock and the house's compared")
	case strings.HasPrefix(text, "oidc: expected audience"):
		return errAudience
	case strings.HasPrefix(text, "failed to verify signature: fetching keys"):
		return away("its signing keys cannot be fetched")
	default:
		return refused("the ID token is not a valid one with the signature of the party's provider; %s", tellSomeone)
	}
}

var errAudience = refused("the provider's ID token is for another audience than the house; %s", tellSomeone)

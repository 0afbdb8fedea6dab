package house

import (
	"context"
	"crypto/sha256"
	"crypto/x509"
	"encoding/hex"
	"slices"
	"time"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// Certificate is a client certificate that is tied to a party. It is known by
// its fingerprint alone, so whoever signed it has no say in who gets in.
type Certificate struct {
	// Fingerprint is the SHA-256 of the whole certificate, in hex.
	Fingerprint string    `json:"fingerprint"`
	Subject     string    `json:"subject"`
	Expires     time.Time `json:"expires"`
}

// certificates are by party. A party with none has no row.
var certificates = book.NewTable[[]Certificate]("client_certificate")

var byFingerprint = book.NewIndex(certificates, func(terms []string, tied []Certificate) []string {
	for _, certificate := range tied {
		terms = append(terms, certificate.Fingerprint)
	}
	return terms
})

// CertificatesOf returns those tied to a party, oldest first.
func CertificatesOf(s *book.State, party spec.PartyCode) []Certificate {
	tied, _ := certificates.Get(s, string(party))
	return append([]Certificate{}, tied...)
}

func fingerprintOf(certificate *x509.Certificate) string {
	sum := sha256.Sum256(certificate.Raw)
	return hex.EncodeToString(sum[:])
}

func indexOf(tied []Certificate, fingerprint string) int {
	return slices.IndexFunc(tied, func(c Certificate) bool { return c.Fingerprint == fingerprint })
}

// Credentials are what a caller has shown. Certificate is nil if it has proved none.
type Credentials struct {
	Secret      roster.SecretHash
	Certificate *x509.Certificate
}

// Person returns whom the credentials prove. A party's certificate is asked of its users too.
func (c Credentials) Person(s *book.State) (person people.Person, known bool) {
	if party := c.Secret.Holder(s); party != nil {
		person.Party = party.Code
	} else if person.User = people.Holder(s, c.Secret, time.Now()); person.User != nil {
		person.Party = person.User.Party
	}
	return person, person.Party != "" && certifies(s, person.Party, c.Certificate)
}

// certifies goes by real time, which a sandbox's clock does not move.
func certifies(s *book.State, party spec.PartyCode, shown *x509.Certificate) bool {
	tied, needed := certificates.Get(s, string(party))
	return !needed || shown != nil && time.Now().Before(shown.NotAfter) && indexOf(tied, fingerprintOf(shown)) >= 0
}

// TieCertificate makes a party need this certificate, or another that is tied to it. A repeat changes nothing.
func (h *House) TieCertificate(ctx context.Context, by, party spec.PartyCode, certificate *x509.Certificate) error {
	added := Certificate{fingerprintOf(certificate), certificate.Subject.String(), certificate.NotAfter.UTC()}
	switch {
	case !h.Settings().TLS.IsOn():
		return spec.Conflict.Because("the house has no TLS, so a certificate would lock %s out; fill in [tls] in novate.toml first", party)
	case !time.Now().Before(added.Expires):
		return spec.Invalid.Because("the certificate expired at %s; give one that has not", added.Expires.Format(time.RFC3339))
	}
	cause := journal.Cause{By: by, Action: "tie certificate", Note: string(party) + " " + added.Fingerprint}
	return h.changeCertificates(ctx, cause, party, func(s *book.State, own []Certificate) ([]Certificate, error) {
		if indexOf(own, added.Fingerprint) >= 0 {
			return own, nil
		}
		for holder := range byFingerprint.Keys(s, added.Fingerprint) {
			return nil, spec.Conflict.Because("the certificate is tied to %s; each party needs its own", holder)
		}
		return append(own, added), nil
	})
}

// UntieCertificate withdraws one. A party that is left with none needs only its secret.
func (h *House) UntieCertificate(ctx context.Context, by, party spec.PartyCode, fingerprint string) error {
	cause := journal.Cause{By: by, Action: "untie certificate", Note: string(party) + " " + fingerprint}
	return h.changeCertificates(ctx, cause, party, func(_ *book.State, own []Certificate) ([]Certificate, error) {
		at := indexOf(own, fingerprint)
		if at < 0 {
			return nil, spec.NotFound.Because("%s has no certificate with the SHA-256 fingerprint %.80q", party, fingerprint)
		}
		return slices.Delete(own, at, at+1), nil
	})
}

// changeCertificates ends the party's FIX session if that may no longer have what it needs.
func (h *House) changeCertificates(ctx context.Context, cause journal.Cause, party spec.PartyCode,
	change func(*book.State, []Certificate) ([]Certificate, error),
) error {
	// A caller that hangs up must not leave a session running under an old certificate.
	outdated, err := registrar.Decide(context.WithoutCancel(ctx), h.Registrar, cause, func(tx *book.Tx) (bool, error) {
		before := CertificatesOf(tx.State, party)
		after, err := change(tx.State, slices.Clone(before))
		switch {
		case err != nil || len(after) == len(before):
			return false, err
		case len(after) == 0:
			certificates.Delete(tx, string(party))
		default:
			certificates.Put(tx, string(party), after)
		}
		return len(before) == 0 || len(after) < len(before), nil
	})
	if acceptor := h.acceptor.Load(); outdated && acceptor != nil {
		acceptor.Disconnect(party)
	}
	return err
}

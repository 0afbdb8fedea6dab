package api

import (
	"crypto/x509"
	"encoding/pem"
	"net/http"
	"strings"

	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// The routes of client certificates.
var (
	GetCertificates = declare(http.MethodGet, "/v1/parties/{code}/certificates", anyParty.on(namedParty).with(people.View),
		"List the client certificates that are tied to a party", getCertificates, versioned(certificatesRecord))
	PostCertificate = declare(http.MethodPost, "/v1/parties/{code}/certificates", operators.on(namedParty).with(people.Admin),
		"Tie a client certificate to a party", postCertificate, needsApproval, versioned(certificatesRecord))
	DeleteCertificate = declare(http.MethodDelete, "/v1/parties/{code}/certificates/{fingerprint}", operators.on(namedParty).with(people.Admin),
		"Withdraw a party's client certificate", deleteCertificate, needsApproval, versioned(certificatesRecord))
)

// Certificates are those of which a party must show one. With none, its secret is enough.
type Certificates struct {
	Party        spec.PartyCode      `json:"party"`
	Certificates []house.Certificate `json:"certificates"`
}

// NewCertificate is a client certificate in PEM. Of a chain, the first counts.
type NewCertificate struct {
	PEM string `json:"pem" required:"true"`
}

func (n NewCertificate) parse() (*x509.Certificate, error) {
	block, _ := pem.Decode([]byte(n.PEM))
	if block == nil || block.Type != "CERTIFICATE" {
		return nil, spec.Invalid.Because("pem must start with -----BEGIN CERTIFICATE-----; send the certificate, and never its key")
	}
	certificate, err := x509.ParseCertificate(block.Bytes)
	if err != nil {
		return nil, spec.Invalid.Because("pem does not hold an X.509 certificate: %.200v", err)
	}
	return certificate, nil
}

func getCertificates(c *call, _ ByCode) (Certificates, error) {
	return Certificates{c.named.party.Code, house.CertificatesOf(c.view, c.named.party.Code)}, nil
}

func postCertificate(c *call, in ByCodeWith[NewCertificate]) (Certificates, error) {
	certificate, err := in.Body.parse()
	if err != nil {
		return Certificates{}, err
	}
	return c.certificatesAfter(c.house.TieCertificate(c.ctx, c.party.Code, c.named.party.Code, certificate))
}

// CertificateRequest names one of a party's certificates.
type CertificateRequest struct {
	Code        spec.PartyCode `path:"code"`
	Fingerprint string         `path:"fingerprint"`
}

func deleteCertificate(c *call, in CertificateRequest) (Certificates, error) {
	// OpenSSL prints a fingerprint in capitals, with colons.
	fingerprint := strings.ToLower(strings.ReplaceAll(in.Fingerprint, ":", ""))
	return c.certificatesAfter(c.house.UntieCertificate(c.ctx, c.party.Code, c.named.party.Code, fingerprint))
}

func (c *call) certificatesAfter(err error) (Certificates, error) {
	if err := c.after(err); err != nil {
		return Certificates{}, err
	}
	return getCertificates(c, ByCode{})
}

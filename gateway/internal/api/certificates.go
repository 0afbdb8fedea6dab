package api

import (
	"crypto/x509"
	"encoding/pem"
	"net/http"
	"strings"

	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/spec"
)

func certificateRoutes() []Route {
	const path = "/v1/parties/{code}/certificates"
	return []Route{
		route(http.MethodGet, path, anyParty, "List the client certificates that are tied to a party", getCertificates),
		route(http.MethodPost, path, operators, "Tie a client certificate to a party", postCertificate),
		route(http.MethodDelete, path+"/{fingerprint}", operators, "Withdraw a party's client certificate", deleteCertificate),
	}
}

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

func getCertificates(c *call, in partyRequest) (Certificates, error) {
	return c.onCertificates(in.Code, func(spec.PartyCode) error { return nil })
}

func postCertificate(c *call, in choiceRequest[NewCertificate]) (Certificates, error) {
	return c.onCertificates(in.Code, func(party spec.PartyCode) error {
		certificate, err := in.Body.parse()
		if err != nil {
			return err
		}
		return c.house.TieCertificate(c.ctx, c.party.Code, party, certificate)
	})
}

type certificateRequest struct {
	Code        spec.PartyCode `path:"code"`
	Fingerprint string         `path:"fingerprint"`
}

func deleteCertificate(c *call, in certificateRequest) (Certificates, error) {
	return c.onCertificates(in.Code, func(party spec.PartyCode) error {
		// OpenSSL prints a fingerprint in capitals, with colons.
		return c.house.UntieCertificate(c.ctx, c.party.Code, party, strings.ToLower(strings.ReplaceAll(in.Fingerprint, ":", "")))
	})
}

func (c *call) onCertificates(code spec.PartyCode, change func(spec.PartyCode) error) (Certificates, error) {
	party, err := getParty(c, partyRequest{code})
	if err != nil {
		return Certificates{}, err
	}
	err = change(party.Code)
	return Certificates{party.Code, house.CertificatesOf(c.house.View(), party.Code)}, err
}

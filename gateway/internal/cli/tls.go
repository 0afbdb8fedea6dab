package cli

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"net/http"
	"os"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/housedir"
)

// tlsFiles say whom a client trusts, and how it proves itself.
type tlsFiles struct{ authority, certificate, key string }

func (f *tlsFiles) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.authority, "tls-ca", "", "trust the authorities in this PEM `FILE`, not the system's (default $NOVATE_TLS_CA)")
	flags.StringVar(&f.certificate, "tls-cert", "", "show the client certificate in this PEM `FILE` (default $NOVATE_TLS_CERT)")
	flags.StringVar(&f.key, "tls-key", "", "the client certificate's key `FILE`, if it is apart (default $NOVATE_TLS_KEY)")
}

// connect finds the house, and prepares the TLS that an https address needs.
func (c *client) connect(dir housedir.Dir, address string, files tlsFiles) (err error) {
	if c.url, err = findHouse(dir, address); err != nil {
		return err
	}
	if c.web = http.DefaultClient; c.url.Scheme != "https" {
		if files != (tlsFiles{}) {
			return fmt.Errorf("the --tls flags are given, but %s has no TLS; use an address that starts with https://", c.url.Redacted())
		}
		return nil
	}
	if c.tls, err = files.config(); err != nil {
		return err
	}
	if dir != "" && address == "" {
		err = trustHouse(c.tls, dir)
	}
	c.web = &http.Client{Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: c.tls}}
	return err
}

func (f tlsFiles) config() (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if path := cmp.Or(f.authority, os.Getenv("NOVATE_TLS_CA")); path != "" {
		data, err := os.ReadFile(path)
		if err != nil {
			return nil, fmt.Errorf("cannot read the certificate authority: %w", err)
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(data) {
			return nil, fmt.Errorf("%s holds no certificate in PEM; give --tls-ca the authority that signed the house's", path)
		}
	}
	certificate, key := cmp.Or(f.certificate, os.Getenv("NOVATE_TLS_CERT")), cmp.Or(f.key, os.Getenv("NOVATE_TLS_KEY"))
	if certificate == "" && key == "" {
		return config, nil
	}
	pair, err := tls.LoadX509KeyPair(certificate, cmp.Or(key, certificate))
	if err != nil {
		return nil, fmt.Errorf("cannot use the client certificate: %w; check --tls-cert and --tls-key", err)
	}
	config.Certificates = []tls.Certificate{pair}
	return config, nil
}

// trustHouse expects the certificate that the house's directory names. The
// address on which a house listens is seldom one of that certificate's names.
func trustHouse(config *tls.Config, dir housedir.Dir) error {
	recorded, err := dir.Addresses()
	if err != nil {
		return err
	}
	own, err := readCertificate(recorded.Certificate)
	if err != nil {
		return fmt.Errorf("cannot read the house's certificate: %w; pass --url and --tls-ca", err)
	}
	if config.RootCAs == nil {
		config.RootCAs = x509.NewCertPool()
		config.RootCAs.AddCert(own)
	}
	if len(own.DNSNames) > 0 {
		config.ServerName = own.DNSNames[0]
	} else if len(own.IPAddresses) > 0 {
		config.ServerName = own.IPAddresses[0].String()
	}
	return nil
}

// readCertificate returns the first in a PEM file, passing over any key.
func readCertificate(path string) (*x509.Certificate, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	for block, rest := pem.Decode(data); block != nil; block, rest = pem.Decode(rest) {
		if block.Type == "CERTIFICATE" {
			return x509.ParseCertificate(block.Bytes)
		}
	}
	return nil, fmt.Errorf("%s holds no certificate in PEM, which starts with -----BEGIN CERTIFICATE-----", path)
}

// unreached says what to do about a request that got no answer.
func (c *client) unreached(err error) error {
	if _, doubted := errors.AsType[*tls.CertificateVerificationError](err); doubted {
		return fmt.Errorf("the house at %s is not trusted: %w; check the address and --tls-ca", c.url.Redacted(), errors.Unwrap(err))
	}
	return fmt.Errorf("no answer from the house at %s: %w; check that novate serve is running there", c.url.Redacted(), errors.Unwrap(err))
}

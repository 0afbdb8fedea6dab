package server

import (
	"bytes"
	"cmp"
	"crypto/tls"
	"fmt"
	"net"
	"os"
	"strings"
	"sync"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/gateway/internal/housedir"
)

// checkExposure refuses to carry secrets over a network in the clear, unless that was asked for.
func (o Options) checkExposure(files housedir.TLS) error {
	if files.IsOn() || o.AllowPlaintext {
		return nil
	}
	for _, address := range []housedir.Address{o.FIX, o.HTTP} {
		resolved, err := net.ResolveTCPAddr("tcp", address.String())
		if err != nil {
			return fmt.Errorf("cannot listen on %s: %w", address, err)
		}
		if !resolved.IP.IsLoopback() {
			return fmt.Errorf("%s is beyond loopback and the house has no TLS, so secrets and trades would travel in the clear; "+
				"fill in [tls] in novate.toml, or pass --allow-plaintext if something else protects the network", address)
		}
	}
	return nil
}

// serverTLS returns the configuration of both ports, which is nil without TLS.
func serverTLS(files housedir.TLS, log zerolog.Logger) (*tls.Config, error) {
	if !files.IsOn() {
		return nil, nil
	}
	pair := &keyPair{files: files, log: log}
	if err := pair.refresh(); err != nil {
		return nil, fmt.Errorf("cannot use the certificate and key under [tls] in novate.toml: %w", err)
	}
	// The handshake proves that a client holds its certificate's key. The login decides whether that is the right one.
	return &tls.Config{MinVersion: tls.VersionTLS12, ClientAuth: tls.RequestClientCert, GetCertificate: pair.current}, nil
}

// keyPair follows its files, so that a renewal needs no restart.
type keyPair struct {
	files housedir.TLS
	log   zerolog.Logger

	mutex sync.Mutex
	// certificate and key are the files as last read, whether or not they made a pair.
	certificate, key []byte
	inUse            *tls.Certificate
}

func (p *keyPair) current(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if err := p.refresh(); err != nil {
		p.log.Warn().Err(err).Msg("the TLS files have changed and cannot be used, so the last good certificate stays")
	}
	return p.inUse, nil
}

func (p *keyPair) refresh() error {
	certificate, certificateErr := os.ReadFile(p.files.Certificate)
	key, keyErr := os.ReadFile(p.files.Key)
	if p.inUse != nil && bytes.Equal(certificate, p.certificate) && bytes.Equal(key, p.key) {
		return nil
	}
	p.certificate, p.key = certificate, key
	pair, err := tls.X509KeyPair(certificate, key)
	if err := cmp.Or(certificateErr, keyErr, err); err != nil {
		return err
	}
	p.inUse = &pair
	p.log.Info().Time("expires", pair.Leaf.NotAfter).Msg("read the TLS certificate")
	return nil
}

// webLog takes the HTTP server's remarks as a field, which the log escapes.
type webLog struct{ log zerolog.Logger }

func (w webLog) Write(remark []byte) (int, error) {
	text, level := strings.TrimSpace(string(remark)), zerolog.WarnLevel
	if strings.HasPrefix(text, "http: TLS handshake error") {
		level = zerolog.DebugLevel // Any stranger can cause one.
	}
	w.log.WithLevel(level).Str("event", text).Msg("HTTP server")
	return len(remark), nil
}

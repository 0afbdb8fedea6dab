package redis_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/novate-fx/novate/registrar/store/internal/contract"
	"github.com/novate-fx/novate/registrar/store/redis"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
)

// pki is the files of a private authority, and of a certificate from it that suits a server or a client.
type pki struct{ ca, cert, key string }

func newPKI(t *testing.T, host string) pki {
	t.Helper()
	dir := t.TempDir()
	save := func(name, kind string, der []byte, err error) string {
		path := filepath.Join(dir, name)
		if err == nil {
			err = os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
		return path
	}
	caKey, _ := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	key, _ := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	from, to := time.Now().Add(-time.Hour), time.Now().Add(time.Hour)
	authority := &x509.Certificate{
		Subject: pkix.Name{CommonName: "authority"}, NotBefore: from, NotAfter: to,
		IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
	}
	holder := &x509.Certificate{Subject: pkix.Name{CommonName: "holder"}, NotBefore: from, NotAfter: to, IPAddresses: []net.IP{net.ParseIP(host)}}

	var p pki
	der, err := x509.CreateCertificate(rand.Reader, authority, authority, caKey.Public(), caKey)
	p.ca = save("ca.pem", "CERTIFICATE", der, err)
	der, err = x509.CreateCertificate(rand.Reader, holder, authority, key.Public(), caKey)
	p.cert = save("cert.pem", "CERTIFICATE", der, err)
	der, err = x509.MarshalPKCS8PrivateKey(key)
	p.key = save("key.pem", "PRIVATE KEY", der, err)
	return p
}

func (p pki) settings(more ...string) []string {
	return append([]string{"tls-ca-cert-file " + p.ca, "tls-cert-file " + p.cert, "tls-key-file " + p.key, "tls-replication yes"}, more...)
}

func (p pki) query() string {
	return "?" + url.Values{"ca": {p.ca}, "cert": {p.cert}, "key": {p.key}}.Encode()
}

func TestTLSWithAPrivateAuthorityAndAClientCertificate(t *testing.T) {
	t.Parallel()
	ours, theirs := newPKI(t, "127.0.0.1"), newPKI(t, "127.0.0.2")
	server := redistest.Start(t, ours.settings("requirepass sesame")...)
	misnamed := redistest.Start(t, theirs.settings()...)
	base := "rediss://:sesame@" + server.Addr()
	contract.Commit(t, writer(t, base+ours.query()), contract.Batch(1, 1))

	client, err := redis.Connect(t.Context(), base+ours.query(), redis.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	if records, err := client.XLen(t.Context(), "novate:journal").Result(); records != 1 {
		t.Errorf("a plain client sees %d records (%v), want 1", records, err)
	}

	for url, want := range map[string]string{
		base:                  "unknown authority",
		base + theirs.query(): "unknown authority",
		"rediss://" + misnamed.Addr() + theirs.query():       "not 127.0.0.1",
		base + pki{ca: ours.ca}.query():                      "cannot use Redis",
		base + pki{ours.ca, theirs.cert, theirs.key}.query(): "cannot use Redis",
		base + pki{ours.ca, ours.cert, theirs.key}.query():   "does not match",
		base + pki{ca: ours.ca, cert: ours.cert}.query():     "give both",
		base + pki{ca: ours.key}.query():                     "no PEM certificate",
		base + pki{ca: ours.ca + ".gone"}.query():            "no such file",
		"redis://" + server.Addr() + ours.query():            "but not TLS",
	} {
		_, err := redis.Open(t.Context(), url, redis.Options{})
		mentions(t, err, want)
	}
}

package conformance_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/spec"
)

// securityHouse writes a sandbox, with pairs of old and new text replaced in its settings. It does not start it.
func securityHouse(t *testing.T, oldNew ...string) *rig.House {
	house := must(rig.Init(rigtest.Context(t), rig.Options{Binary: rigtest.Binary(t), Dir: t.TempDir(), Clock: rig.Morning}))(t)
	t.Cleanup(house.Kill)
	path := filepath.Join(house.Home(), "novate.toml")
	check(t, os.WriteFile(path, []byte(strings.NewReplacer(oldNew...).Replace(string(must(os.ReadFile(path))(t)))), 0o600))
	return house
}

func securityServe(t *testing.T, oldNew ...string) *rig.House {
	house := securityHouse(t, oldNew...)
	check(t, house.Start(rigtest.Context(t)))
	return house
}

// securityCertificate is self-signed, and its file holds its key too.
type securityCertificate struct {
	tls.Certificate
	file string
}

func securityIssue(t *testing.T, file string, life time.Duration) securityCertificate {
	public, private, err := ed25519.GenerateKey(nil)
	check(t, err)
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: filepath.Base(file)}, DNSNames: []string{"house.test"}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		NotBefore: time.Now().Add(-2 * time.Hour), NotAfter: time.Now().Add(life),
	}
	text := append(
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(private))(t)}),
		pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(rand.Reader, template, template, public, private))(t)})...)
	check(t, os.WriteFile(file, text, 0o600))
	return securityCertificate{must(tls.X509KeyPair(text, text))(t), file}
}

func (c securityCertificate) fingerprint() string {
	return fmt.Sprintf("%x", sha256.Sum256(c.Leaf.Raw))
}

// trusted is a client's configuration that trusts this certificate alone.
func (c securityCertificate) trusted(shown ...tls.Certificate) *tls.Config {
	config := &tls.Config{RootCAs: x509.NewCertPool(), Certificates: shown}
	config.RootCAs.AddCert(c.Leaf)
	return config
}

func securityServeTLS(t *testing.T) (*rig.House, securityCertificate) {
	house := securityHouse(t, `certificate = ""`, `certificate = "house.pem"`, `key = ""`, `key = "house.pem"`)
	own := securityIssue(t, filepath.Join(house.Home(), "house.pem"), time.Hour)
	check(t, house.Start(rigtest.Context(t)))
	return house, own
}

func TestSecurityBothPortsSpeakTLSAndFollowTheirFiles(t *testing.T) {
	t.Parallel()
	house, first := securityServeTLS(t)
	for _, source := range rig.Sources() {
		contains(t, novate(t, 0, "submit", "--house", house.Home(), "--as", string(source.Party), samplePath(t, source)), "NOVATED")
	}
	byURL := []string{"trades", "--house", house.Home(), "--url", "https://" + house.HTTP}
	contains(t, novate(t, 0, append(byURL, "--tls-ca", first.file)...), "TRADE-1")
	contains(t, complaint(t, byURL...), "is not trusted", "--tls-ca")
	contains(t, complaint(t, "trades", "--house", house.Home(), "--url", house.HTTP), "https://")
	contains(t, novate(t, 0, "backup", house.Home(), filepath.Join(t.TempDir(), "backup")), "holds the house")
	if _, err := house.LogOn(rigtest.Context(t), client.Options{Party: "AAA", Reset: true}); err == nil {
		t.Error("FIX logged on in the clear")
	}

	second := securityIssue(t, first.file, time.Hour)
	shakeHands := func() {
		for _, address := range []string{house.FIX, house.HTTP} {
			must(tls.Dial("tcp", address, second.trusted()))(t).Close()
		}
	}
	shakeHands()
	check(t, os.WriteFile(first.file, []byte("half written"), 0o600))
	shakeHands()
	same(t, "the warnings", strings.Count(house.Log(), "last good certificate stays"), 1)
	check(t, house.Stop(rigtest.Context(t)))
	contains(t, complaint(t, "serve", house.Home(), "--fix", ":0", "--http", ":0"), "cannot use the certificate and key under [tls]")
}

func TestSecurityTiedPartyNeedsItsCertificateAndItsSecret(t *testing.T) {
	t.Parallel()
	ctx := rigtest.Context(t)
	house, own := securityServeTLS(t)
	issue := func(name string, life time.Duration) securityCertificate {
		return securityIssue(t, filepath.Join(house.Dir, name), life)
	}
	old, renewed, theirs, expired := issue("old", time.Hour), issue("renewed", time.Hour), issue("theirs", time.Hour), issue("expired", -time.Hour)
	command := func(arguments ...string) []string {
		return append([]string{"certificates", "--house", house.Home()}, arguments...)
	}
	logOn := func(password string, shown ...tls.Certificate) (*rig.Session, error) {
		return house.LogOn(ctx, client.Options{Party: "VENUE", Password: password, Reset: true, TLS: own.trusted(shown...)})
	}
	refused := func(shown securityCertificate) {
		t.Helper()
		contains(t, complaint(t, "trades", "--house", house.Home(), "--as", "VENUE", "--tls-cert", shown.file), "--tls-cert if the party has")
		_, err := logOn("", shown.Certificate)
		contains(t, fmt.Sprint(err), "client certificate")
	}
	admitted := func(shown securityCertificate) {
		t.Helper()
		contains(t, novate(t, 0, "submit", "--house", house.Home(), "--as", "VENUE", "--tls-cert", shown.file, samplePath(t, rig.Venue)), "NOVATED")
	}
	ends := func(session *rig.Session, arguments ...string) {
		t.Helper()
		novate(t, 0, command(arguments...)...)
		_, err := session.Await(ctx, func(client.Message) bool { return false })
		contains(t, fmt.Sprint(err), "the house has ended this session")
	}

	ends(must(logOn(""))(t), "tie", "venue", old.file)
	novate(t, 0, command("tie", "AAA", theirs.file)...)
	contains(t, complaint(t, command("tie", "VENUE", theirs.file)...), "tied to AAA")
	contains(t, complaint(t, command("tie", "VENUE", expired.file)...), "expired")
	admitted(old)
	refused(theirs)
	refused(securityCertificate{})
	refused(renewed)
	_, err := logOn("wrong", old.Certificate)
	contains(t, fmt.Sprint(err), "Password (554)")
	if _, err := logOn("", tls.Certificate{Certificate: old.Certificate.Certificate, PrivateKey: theirs.PrivateKey}); err == nil {
		t.Error("a certificate was accepted without its key")
	}

	contains(t, novate(t, 0, command("tie", "VENUE", renewed.file)...), old.fingerprint(), renewed.fingerprint())
	admitted(renewed)
	ends(must(logOn("", old.Certificate))(t), "untie", "VENUE", old.fingerprint())

	// The operator loses its own certificate, and comes back in by a restart.
	novate(t, 0, command("tie", "OPS", old.file)...)
	complaint(t, command("VENUE")...)
	house.Kill()
	house.Flags = []string{"--restore-operator", "OPS"}
	check(t, house.Start(ctx))
	refused(old)
	admitted(renewed)
	contains(t, novate(t, 0, command("untie", "VENUE", renewed.fingerprint())...), "secret alone")
	admitted(securityCertificate{})
	check(t, house.Stop(ctx))
	contains(t, journalText(t, house), "tie certificate", "untie certificate")
	novate(t, 0, verifying(house)...)
}

func TestSecurityHouseWithoutTLSStaysOnLoopback(t *testing.T) {
	t.Parallel()
	house := securityHouse(t)
	// The address is kept for documentation, so it could not be listened on even if the check failed.
	contains(t, complaint(t, "serve", house.Home(), "--fix", "192.0.2.1:0", "--http", ":0"), "beyond loopback", "[tls]", "--allow-plaintext")
	house.Flags = []string{"--allow-plaintext"}
	check(t, house.Start(rigtest.Context(t)))
	certificate := securityIssue(t, filepath.Join(house.Dir, "venue.pem"), time.Hour)
	contains(t, complaint(t, "certificates", "tie", "VENUE", certificate.file, "--house", house.Home()), string(spec.Conflict), "no TLS")
}

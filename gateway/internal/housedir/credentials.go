package housedir

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// credentials are the parties' secrets in the clear. They are for handing out:
// the house reads only their hashes.
type credentials map[spec.PartyCode]string

func newCredentials(parties []spec.Party) credentials {
	secrets := credentials{}
	for _, party := range parties {
		secrets[party.Code] = roster.NewSecret()
	}
	return secrets
}

func (c credentials) parties() []spec.PartyCode { return slices.Sorted(maps.Keys(c)) }

func (c credentials) hashesCSV() []byte {
	w := sheet.NewWriter("party", "sha256")
	for _, party := range c.parties() {
		w.Row(string(party), string(roster.HashSecret(c[party])))
	}
	return w.Bytes()
}

// Secret returns a party's secret from credentials.json, for a client.
func (d Dir) Secret(party spec.PartyCode) (string, error) {
	name := d.path(credentialsFile)
	data, err := os.ReadFile(name)
	if err != nil {
		return "", fmt.Errorf("%w; give the directory that novate init made, or put the secret in NOVATE_TOKEN", err)
	}
	var secrets credentials
	// The decoder's own error could quote a secret.
	if text, err := sheet.Text(data); err != nil || json.Unmarshal([]byte(text), &secrets) != nil {
		return "", fmt.Errorf(`%s must be JSON of the form {"PARTY": "secret"}`, name)
	}
	if secrets[party] == "" {
		return "", fmt.Errorf("%s has no secret for %q; it has %s", name, party, join(secrets.parties(), ", "))
	}
	return secrets[party], nil
}

package housedir

import (
	"encoding/json"
	"errors"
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

func (d Dir) credentials() (secrets credentials, _ error) {
	name := d.path(credentialsFile)
	data, err := os.ReadFile(name)
	if err != nil {
		return nil, fmt.Errorf("%w; give the directory that novate init made, or put the secret in NOVATE_TOKEN", err)
	}
	// The decoder's own error could quote a secret.
	if text, err := sheet.Text(data); err != nil || json.Unmarshal([]byte(text), &secrets) != nil || secrets == nil {
		return nil, fmt.Errorf(`%s must be JSON of the form {"PARTY": "secret"}`, name)
	}
	return secrets, nil
}

// Secret returns a party's secret from credentials.json, for a client.
func (d Dir) Secret(party spec.PartyCode) (string, error) {
	secrets, err := d.credentials()
	if err == nil && secrets[party] == "" {
		err = fmt.Errorf("%s has no secret for %q; it has %s", d.path(credentialsFile), party, join(secrets.parties(), ", "))
	}
	return secrets[party], err
}

// KeepSecret records a party's new secret in credentials.json, so that clients go on working.
func (d Dir) KeepSecret(party spec.PartyCode, secret string) error {
	secrets, err := d.credentials()
	if err != nil {
		return err
	}
	secrets[party] = secret
	data, err := json.MarshalIndent(secrets, "", "  ")
	if err != nil {
		return err
	}
	draft, err := os.CreateTemp(string(d), credentialsFile+".*") // Its mode is 0600.
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(append(data, '\n'))
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), d.path(credentialsFile))
}

// Parties returns those whose secrets the directory holds, which is none if it holds no readable file of them.
func (d Dir) Parties() []spec.PartyCode {
	secrets, _ := d.credentials()
	return secrets.parties()
}
